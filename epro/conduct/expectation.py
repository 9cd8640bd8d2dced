"""Which of a participant's unanswered forms were expected, given their pauses and when they left."""

from epro.audit.models import Entry
from epro.audit.trail import Trail, chain_name
from epro.responses.assessments.excuses import EXCUSES, excuse_for
from epro.responses.models import Assessment, Response
from epro.studies.models import Participant

Status, Cause = Assessment.Status, Assessment.Cause


def settle_forms(trail: Trail, participant: Participant) -> None:
    """A closed form was expected if the participant was answering on its last day. No answer changes."""
    if not (recorded := list(participant.status_changes.order_by("pk"))):
        return
    changes = [each for each in recorded if not each.undone_at]
    forms = participant.assessments
    affected = forms.filter(status=Status.MISSED) | forms.filter(cause__in=EXCUSES)
    earlier_causes = _causes_when_missed(participant)
    for form in affected.order_by("pk"):
        excuse = excuse_for(form, changes)
        if form.status != Status.MISSED and trail.now < form.closes_at:
            if participant.status not in Participant.ENDED:
                _reopen(trail, form)
        elif form.status == Status.PARTIAL:
            trail.change("assessment.left_partial", form, cause=excuse)
        elif excuse:
            trail.change("assessment.cancelled", form, status=Status.CANCELLED, cause=excuse)
        elif form.status == Status.CANCELLED:
            trail.change(
                "assessment.missed", form, status=Status.MISSED, cause=earlier_causes.get(form.pk, "")
            )


def _causes_when_missed(participant: Participant) -> dict[int | None, str]:
    """By form, the cause that its latest cancellation replaced, such as one that staff had recorded."""
    entries = Entry.objects.filter(
        chain=chain_name(participant_id=participant.pk), action="assessment.cancelled"
    )
    return {
        entry.subject_id: entry.old_values.get("cause", "")
        for entry in entries.order_by("number")
        if "status" in entry.old_values
    }


def _reopen(trail: Trail, form: Assessment) -> None:
    if form.status == Status.PARTIAL:
        for response in form.responses.filter(status=Response.Status.PARTIAL):
            trail.change("response.reopened", response, status=Response.Status.DRAFT)
        status = Status.IN_PROGRESS
    else:
        status = Status.OPEN if trail.now >= form.opens_at else Status.UPCOMING
    trail.change("assessment.reopened", form, status=status, cause="")
