"""Pausing, resuming and ending participation, and undoing a change that was entered by mistake."""

from datetime import date, datetime

from django.db.models import QuerySet

from epro.audit.actors import Actor
from epro.audit.trail import Trail, required_reason
from epro.conduct.expectation import settle_forms
from epro.errors import Refused
from epro.responses.assessments.lifecycle import advance
from epro.responses.assessments.planning import replan
from epro.responses.models import Assessment, Response
from epro.schedule.days import spell
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.models import Participant, StatusChange

Status = Participant.Status
NEXT_STATUSES: dict[str, tuple[Status, ...]] = {
    Status.ACTIVE: (Status.PAUSED, Status.OFF_TREATMENT, *Participant.ENDED),
    Status.PAUSED: (Status.ACTIVE, *Participant.ENDED),
    Status.LOST: (Status.ACTIVE, Status.WITHDRAWN, Status.DIED),
    Status.WITHDRAWN: (Status.DIED,),
    Status.DIED: (),
    Status.SCREENING: (Status.ACTIVE, Status.PAUSED, *Participant.ENDED),
    Status.OFF_TREATMENT: (Status.ACTIVE, Status.PAUSED, *Participant.ENDED),
    Status.SCREEN_FAILURE: (),
    Status.COMPLETED: (),
    Status.ENROLLED_IN_ERROR: (),
}


def standing_changes(participant: Participant) -> QuerySet[StatusChange]:
    """Those that were not undone, in the order in which they were entered."""
    return participant.status_changes.filter(undone_at=None).order_by("pk")


def check_change(participant: Participant, status: str, on: date, now: datetime) -> None:
    if status not in NEXT_STATUSES[participant.status]:
        current = participant.get_status_display()
        raise Refused(f"That change cannot follow “{current}”. If that was a mistake, undo it.")
    if on > participant.today(now):
        raise Refused("The date cannot be in the future.")
    if on < participant.enrolled_on:
        raise Refused(f"The date cannot be before enrolment on {spell(participant.enrolled_on)}.")
    last = standing_changes(participant).last()
    # An ending can come to light late, such as a death before the day someone was given up as lost.
    if last and on < last.on and status not in Participant.ENDED:
        raise Refused(f"The date cannot be before the last change, on {spell(last.on)}.")


def warnings_for_change(participant: Participant, status: str, on: date) -> list[str]:
    later = participant.responses.filter(status=Response.Status.COMPLETED, answered_on__gt=on)
    last = later.order_by("answered_on").last()
    if status == Status.ACTIVE or not last:
        return []
    return [f"They answered a form after this date, on {spell(last.answered_on)}. Those answers are kept."]


def change_status(
    *,
    actor: Actor,
    now: datetime,
    participant: Participant,
    status: str,
    on: date,
    reason: str = "",
    ground: str = "",
) -> StatusChange:
    """`on` is the first day of the new status."""
    with changing_participant(participant, actor=actor, now=now, right=Right.MANAGE_PARTICIPANTS) as trail:
        check_change(participant, status, on, now)
        why = trail.free_text(required_reason(reason)) if reason.strip() or not ground else None
        change = StatusChange(
            participant=participant, status=status, on=on, ground=ground, reason=why, entered_at=now
        )
        trail.add("participation.recorded", change)
        _take_effect(trail, participant, reason)
        return change


def correct_status_change(
    *, actor: Actor, now: datetime, change: StatusChange, on: date, reason: str, ground: str | None = None
) -> None:
    """The status itself stays, so a link that was stopped is never live in between."""
    participant = change.participant
    with changing_participant(participant, actor=actor, now=now, right=Right.MANAGE_PARTICIPANTS) as trail:
        change.refresh_from_db()
        ground = change.ground if ground is None else ground
        if trail.change(
            "participation.corrected", change, on=on, ground=ground, reason=required_reason(reason)
        ):
            _take_effect(trail, participant, reason)


def undo_status_change(*, actor: Actor, now: datetime, participant: Participant, reason: str) -> None:
    """The latest change stays on record, marked as undone."""
    with changing_participant(participant, actor=actor, now=now, right=Right.MANAGE_PARTICIPANTS) as trail:
        if not (last := standing_changes(participant).last()):
            raise Refused("There is no change to undo.")
        trail.change("participation.undone", last, undone_at=now, reason=required_reason(reason))
        _take_effect(trail, participant, reason)


def _take_effect(trail: Trail, participant: Participant, reason: str) -> None:
    # Windows that the tick has not reached yet closed under the old status.
    for assessment in participant.assessments.filter(status__in=Assessment.PENDING):
        advance(trail, participant, assessment)
    last = standing_changes(participant).last()
    status = last.status if last else Status.ACTIVE
    trail.change("participant.status_changed", participant, status=status, reason=reason)
    # First, because a form that counts again times the next one. Then again, for what planning added.
    settle_forms(trail, participant)
    replan(trail, participant)
    settle_forms(trail, participant)
