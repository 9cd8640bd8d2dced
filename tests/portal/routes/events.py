from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.occurrences.reports import report_event
from tests.support.events import add_events
from tests.support.roles import SITE

ROUTES = {"record_event": SITE, "move_event": SITE, "cancel_event": SITE, "see_report": SITE, "cohort": SITE}


def values(study, participant):
    add_events(study)
    now = timezone.now()
    stay = report_event(actor=SYSTEM, now=now, participant=participant, event="stay", on=now.date())
    return {"event": "stay", "occurrence": stay.pk}
