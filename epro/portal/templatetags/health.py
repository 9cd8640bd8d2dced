"""The warning on staff pages that the tick has stopped: {% load health %}."""

from django import template
from django.conf import settings
from django.utils import timezone

from epro.conduct.health import Pulse, pulse

register = template.Library()


@register.simple_tag
def stopped_tick() -> Pulse | None:
    last = pulse(timezone.now())
    # On one machine, the server that shows this page is about to make the first tick itself.
    starting = not (last.succeeded_at or last.failing or settings.REDIS_URL or settings.EPRO_PRODUCTION)
    return last if last.stopped and not starting else None
