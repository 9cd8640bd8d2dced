from django.utils import timezone

from tests.support.roles import SITE

ROUTES = {"correct_participation": SITE, "screen_again": SITE}


def values(study, participant):
    defaults = {"on": participant.enrolled_on, "entered_at": timezone.now()}
    change, _ = participant.status_changes.get_or_create(status="active", defaults=defaults)
    return {"change": change.pk}
