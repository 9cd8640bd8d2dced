"""A blinded interviewer's attestation, which comes before the first question of each interview."""

from datetime import datetime

from django.db.models import Exists, OuterRef

from epro.audit.actors import Actor
from epro.errors import NotAllowed, Refused
from epro.responses.models import Assessment, Attestation, Response, Unblinding, Voiding
from epro.schedule.windows import DRAFT_LIFE
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.models import Participant
from epro.studies.questionnaires import blinded_definitions

STATEMENT = "I do not know which treatment this participant has had."


def attest(*, actor: Actor, now: datetime, assessment: Assessment) -> None:
    """Call this, as the interviewer, before the first `save_answers` of a blinded interview.

    It does nothing while their attestation still stands, so it is safe to repeat.
    """
    participant = assessment.participant
    with changing_participant(participant, actor=actor, now=now, right=Right.INTERVIEW_BLIND) as trail:
        staff_id = interviewer_of(actor, assessment)
        if not has_attested(actor, assessment, now):
            made = Attestation(assessment=assessment, staff_id=staff_id, statement=STATEMENT, attested_at=now)
            trail.add("blinding.attested", made)


def interviewer_of(actor: Actor, assessment: Assessment) -> int:
    """The id of an actor who may speak for this interview. The caller has checked their role."""
    if assessment.instrument not in blinded_definitions(assessment.participant.study):
        raise Refused("This form is not a blinded interview.")
    if actor.kind != "staff" or actor.id is None:
        raise NotAllowed("Only the interviewer can say what they know.")
    if is_taken_off(actor, assessment.participant):
        raise NotAllowed("You reported being unblinded, so another interviewer must see this participant.")
    return actor.id


def is_taken_off(actor: Actor, participant: Participant) -> bool:
    return Unblinding.objects.filter(participant=participant, staff__in=[actor.id]).exists()


def has_attested(actor: Actor, assessment: Assessment, now: datetime) -> bool:
    """It lasts as long as a draft does, and covers the draft begun under it. A voiding ends it."""
    drafts = assessment.responses.filter(status=Response.Status.DRAFT, started_at__gte=now - DRAFT_LIFE)
    begun = drafts.values_list("started_at", flat=True).first() or now
    voided_since = Voiding.objects.filter(
        response__assessment=assessment, made_at__gt=OuterRef("attested_at")
    )
    return assessment.attestations.filter(
        ~Exists(voided_since), staff__in=[actor.id], attested_at__gte=begun - DRAFT_LIFE
    ).exists()


def require_attested(actor: Actor, assessment: Assessment, now: datetime) -> None:
    """The system, which brings in interviews that were given elsewhere, has nothing to attest to."""
    if actor.kind != "system":
        interviewer_of(actor, assessment)
        if not has_attested(actor, assessment, now):
            raise Refused("Before the first question, confirm that you do not know the treatment.")
