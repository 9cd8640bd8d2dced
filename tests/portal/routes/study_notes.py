from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.trail import recording
from epro.studies.models import Role

ROUTES = {"redact_for_study": {Role.MANAGER}}


def values(study, participant):
    with recording(actor=SYSTEM, now=timezone.now(), study_id=study.pk) as trail:
        trail.event("study.noted", reason="Synthetic")
    return {"text": trail.entries[-1].reason_id}
