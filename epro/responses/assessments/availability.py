"""Whether a form can be answered now. The clock decides, whether or not the tick has run."""

from datetime import datetime
from enum import StrEnum, auto

from epro.audit.statements import Lookup
from epro.errors import Refused
from epro.responses.assessments.drafts import expires_at, unsent_that_counts
from epro.responses.models import Assessment, Response
from epro.schedule.windows import GRACE
from epro.studies.models import Participant, Study

ASSESSMENT = Lookup(lambda pk: Assessment.objects.filter(pk=pk))
_LIVE_RESPONSE = Lookup(
    lambda pk: Response.objects.filter(assessment=pk, status__in=Response.LIVE).select_related(
        "pack__questionnaire"
    )
)


class Availability(StrEnum):
    OPEN = auto()
    NOT_YET = auto()
    DONE = auto()
    CLOSED = auto()
    NOT_NEEDED = auto()
    PAUSED = auto()


_EXPLANATIONS = {
    Availability.NOT_YET: "This form is not open yet.",
    Availability.DONE: "This form is already done.",
    Availability.CLOSED: "This form has closed.",
    Availability.NOT_NEEDED: "This form is no longer needed.",
    Availability.PAUSED: "Participation is paused.",
}


class NotOpen(Refused):
    def __init__(self, why: Availability) -> None:
        super().__init__(_EXPLANATIONS[why])
        self.why = why


def deadline(assessment: Assessment) -> datetime:
    """A form that was started in time may be finished a little after closing."""
    started = assessment.status == Assessment.Status.IN_PROGRESS
    return assessment.closes_at + GRACE if started else assessment.closes_at


def availability(assessment: Assessment, now: datetime) -> Availability:
    participant = assessment.participant
    if assessment.status == Assessment.Status.COMPLETED:
        return Availability.DONE
    if assessment.status == Assessment.Status.CANCELLED or participant.status in Participant.ENDED:
        return Availability.NOT_NEEDED
    locked = participant.study.status == Study.Status.LOCKED
    if locked or assessment.status not in Assessment.PENDING:
        return Availability.CLOSED
    if now >= deadline(assessment):
        counts = assessment.status == Assessment.Status.IN_PROGRESS and unsent_that_counts(assessment)
        return Availability.DONE if counts else Availability.CLOSED
    if participant.status == Participant.Status.PAUSED:
        return Availability.PAUSED
    return Availability.NOT_YET if now < assessment.opens_at else Availability.OPEN


def require_open(assessment: Assessment, now: datetime) -> None:
    if (state := availability(assessment, now)) != Availability.OPEN:
        raise NotOpen(state)


def live_response(assessment: Assessment) -> Response | None:
    if response := _LIVE_RESPONSE.find(assessment.pk):
        response.assessment = assessment
    return response


def any_assessment(assessment_id: int) -> Assessment | None:
    # An id from an address can be larger than the database can compare.
    return ASSESSMENT.find(assessment_id) if assessment_id.bit_length() < 64 else None


def own_assessment(participant: Participant, assessment_id: int) -> Assessment | None:
    assessment = any_assessment(assessment_id)
    if not assessment or assessment.participant_id != participant.pk:
        return None
    assessment.participant = participant
    return assessment


def is_stale(response: Response, now: datetime) -> bool:
    """Whether it is a draft that is too old to be continued."""
    end = expires_at(response) if response.status == Response.Status.DRAFT else None
    return bool(end and now > end)
