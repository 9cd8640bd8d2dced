"""Opening and closing assessments as time passes."""

from epro.audit.trail import Trail
from epro.responses.assessments.availability import deadline
from epro.responses.assessments.drafts import unsent_that_counts
from epro.responses.entry.progress import current_answers, last_answered_at
from epro.responses.entry.storing import store_completion
from epro.responses.models import Assessment, Response
from epro.studies.languages import has_wording
from epro.studies.models import Participant


def advance(trail: Trail, participant: Participant, assessment: Assessment) -> None:
    """Bring a pending assessment's status up to the clock."""
    if assessment.status not in Assessment.PENDING:
        return
    if trail.now >= deadline(assessment):
        if assessment.status == Assessment.Status.IN_PROGRESS and count_unsent(
            trail, participant, assessment
        ):
            return
        if participant.status == Participant.Status.PAUSED:
            withdraw_form(trail, assessment, Assessment.Cause.PAUSED)
        elif assessment.status == Assessment.Status.IN_PROGRESS:
            _close_as_partial(trail, assessment, "")
        elif not has_wording(participant, assessment.instrument):
            withdraw_form(trail, assessment, Assessment.Cause.NO_WORDING)
        else:
            cause = Assessment.Cause.SPACING if assessment.opens_at >= assessment.closes_at else ""
            trail.change("assessment.missed", assessment, status=Assessment.Status.MISSED, cause=cause)
    elif assessment.status == Assessment.Status.UPCOMING and trail.now >= assessment.opens_at:
        trail.change("assessment.opened", assessment, status=Assessment.Status.OPEN)


def count_unsent(trail: Trail, participant: Participant, assessment: Assessment) -> bool:
    """Complete a form that can no longer be sent, if it lacks only Send. The caller plans what it times."""
    assessment.participant = participant
    if not (response := unsent_that_counts(assessment)):
        return False
    current = current_answers(response)
    store_completion(
        trail, assessment, response, current, answered=last_answered_at(current), without_send=True
    )
    return True


def withdraw_form(trail: Trail, assessment: Assessment, cause: str) -> None:
    """Stop expecting a pending form. Answers already given are kept, as a partial response."""
    if assessment.status == Assessment.Status.IN_PROGRESS:
        _close_as_partial(trail, assessment, cause)
    else:
        trail.change("assessment.cancelled", assessment, status=Assessment.Status.CANCELLED, cause=cause)


def _close_as_partial(trail: Trail, assessment: Assessment, cause: str) -> None:
    for response in assessment.responses.filter(status=Response.Status.DRAFT):
        trail.change("response.left_partial", response, status=Response.Status.PARTIAL)
    trail.change("assessment.left_partial", assessment, status=Assessment.Status.PARTIAL, cause=cause)
