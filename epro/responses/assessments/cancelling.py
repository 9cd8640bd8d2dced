"""Cancelling the forms that turn out not to be owed, and recalling what they were if that is undone."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

from epro.audit.models import Entry, trail_value
from epro.audit.trail import Trail, chain_name
from epro.responses.models import Assessment
from epro.schedule.anchors import resolve
from epro.schedule.protocol import Protocol
from epro.studies.models import Participant

Status, Cause, Kind = Assessment.Status, Assessment.Cause, Assessment.Kind


def _cancel(trail: Trail, assessment: Assessment, cause: str) -> None:
    trail.change("assessment.cancelled", assessment, status=Status.CANCELLED, cause=cause)


def cancel_for_event(trail: Trail, assessment: Assessment) -> None:
    """An event entered late also excuses what was missed since. A form that was begun may be finished."""
    if assessment.status in (*Assessment.UNSTARTED, Status.MISSED):
        _cancel(trail, assessment, Cause.EVENT)


def cancel_unplanned(trail: Trail, protocol: Protocol, unplanned: Iterable[Assessment]) -> None:
    """A form that was really asked and missed stays so, unless its visit has lost its date altogether."""
    visits = {(visit.key, form) for visit in protocol.visits for form in visit.forms}
    for each in unplanned:
        coming = each.status in Assessment.UNSTARTED and each.kind != Kind.UNSCHEDULED
        missed = each.status == Status.MISSED and each.kind != Kind.REPEAT
        never_owed = each.cause == Cause.SCHEDULED_LATE or (each.visit, each.instrument) in visits
        if coming or (missed and never_owed):
            _cancel(trail, each, Cause.RESCHEDULED)


def cancel_rounds_not_owed(trail: Trail, participant: Participant) -> None:
    """A missed round times the next one, so planning never looks at it again. This does, after a move."""
    protocol = participant.study.protocol
    if not protocol.repeats:
        return
    anchors = participant.anchors
    dates, stored = anchors.dates(protocol), list(participant.assessments.filter(kind=Kind.REPEAT))
    for repeat in protocol.repeats:
        rounds = [each for each in stored if each.slot.startswith(f"repeat:{repeat.key}:")]
        missed = [each for each in rounds if each.status == Status.MISSED]
        first = anchors.selects(protocol, repeat) and resolve(repeat.first, dates)
        first = max(first, anchors.enrolled_on) if first else date.max
        answered = any(
            each.status in (Status.COMPLETED, Status.PARTIAL, Status.IN_PROGRESS) for each in rounds
        )
        too_early = not answered and any(each.due_on < first for each in missed)
        ended = anchors.cancelled_from(protocol, repeat) or date.max
        for each in missed:
            if too_early or each.last_day >= ended:
                _cancel(trail, each, Cause.RESCHEDULED if too_early else Cause.EVENT)


def cause_when_missed(trail: Trail, assessment: Assessment, closes_at: datetime) -> str | None:
    """The cause that it last had as a missed form with this closing time. None if it never was one."""
    stored = Entry.objects.filter(
        chain=chain_name(participant_id=assessment.participant_id),
        subject="assessment",
        subject_id=assessment.pk,
    )
    unwritten = (
        each for each in trail.entries if (each.subject, each.subject_id) == ("assessment", assessment.pk)
    )
    state: dict[str, Any] = {}
    cause = None
    for entry in [*stored.order_by("number"), *unwritten]:
        state |= entry.new_values
        if (state.get("status"), state.get("closes_at")) == (Status.MISSED, trail_value(closes_at)):
            cause = state.get("cause", "")
    return cause
