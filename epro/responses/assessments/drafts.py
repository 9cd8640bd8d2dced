"""How long a draft lasts, when its answers must be checked, and whether it counts if it is never sent."""

from datetime import datetime, timedelta

from django.db.models import QuerySet

from epro.instruments.answers import asked_items
from epro.instruments.definition import Definition
from epro.responses.entry.modes import BY_THE_PATIENT
from epro.responses.models import Answer, Assessment, Response
from epro.schedule.protocol import Protocol
from epro.schedule.windows import DRAFT_LIFE
from epro.studies.models import Study

# For prefetch_related() on many drafts: what the functions here read.
WITH_RULES = ("pack__questionnaire", "assessment__participant__study__protocol_version")


def draft_life(definition: Definition, protocol: Protocol, *, by_patient: bool) -> timedelta | None:
    """From the first answer. None where only the window ends it, as for a diary, whose window is one day."""
    if definition.diary:
        return None
    # An interview is one conversation, and a blinded interviewer's attestation lasts only this long.
    if not (protocol.keep_drafts and by_patient):
        return DRAFT_LIFE
    recalls = [recall.days for item in definition.items if (recall := definition.recall_of(item))]
    return timedelta(days=min(recalls)) if recalls else None


def expires_at(draft: Response) -> datetime | None:
    protocol = draft.assessment.participant.study.protocol
    life = draft_life(draft.definition, protocol, by_patient=draft.mode in BY_THE_PATIENT)
    return draft.started_at + life if life else None


def needs_check(response: Response, now: datetime) -> bool:
    """Whether the patient must say that the earlier answers still hold, before they go on."""
    old = now - (response.checked_at or response.started_at) > DRAFT_LIFE
    return old and response.status == Response.Status.DRAFT and not response.diary_date


def would_count(response: Response) -> bool:
    """Whether it is the patient's own, has every answer that Send asks for, and the study counts such."""
    if response.mode not in BY_THE_PATIENT or not response.assessment.participant.study.protocol.count_unsent:
        return False
    current = response.answers.filter(replaced_at=None).exclude(status=Answer.Status.SKIPPED)
    values = dict(current.values_list("item", "value"))
    asked = asked_items(response.definition, values, first_time=response.first_time)
    return all(item.optional or item.key in values for item in asked)


def unsent_that_counts(assessment: Assessment) -> Response | None:
    if not assessment.participant.study.protocol.count_unsent:
        return None
    unsent = assessment.responses.filter(status__in=(Response.Status.DRAFT, Response.Status.PARTIAL))
    return next(filter(would_count, unsent.select_related("pack__questionnaire")), None)


def patients_drafts(study: Study) -> QuerySet[Response]:
    return Response.objects.filter(
        participant__study=study, status=Response.Status.DRAFT, mode__in=BY_THE_PATIENT
    )
