"""Cancelling the forms that an event ends, and bringing them back if the event was a mistake."""

from typing import Any

from epro.audit.models import Entry
from epro.audit.trail import Trail, chain_name
from epro.responses.models import Assessment

Status = Assessment.Status


def cancel_for_event(trail: Trail, assessment: Assessment) -> None:
    """An event entered late also excuses what was missed since. A form that was begun may be finished."""
    if assessment.status in (*Assessment.UNSTARTED, Status.MISSED):
        trail.change(
            "assessment.cancelled", assessment, status=Status.CANCELLED, cause=Assessment.Cause.EVENT
        )


def restore_after_event(trail: Trail, assessment: Assessment, planned: dict[str, Any]) -> None:
    """For a form whose window has closed. One that was missed before the event gets its cause back."""
    cancellations = Entry.objects.filter(
        chain=chain_name(participant_id=assessment.participant_id),
        action="assessment.cancelled",
        subject_id=assessment.pk,
    )
    before = cancellations.latest("number").old_values
    if before.get("status") == Status.MISSED:
        trail.change("assessment.missed", assessment, status=Status.MISSED, cause=before.get("cause", ""))
    else:
        trail.change("assessment.missed", assessment, **planned)
