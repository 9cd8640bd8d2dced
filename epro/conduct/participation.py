"""Changing a participant's status, and correcting or undoing a change that was entered wrongly."""

from collections.abc import Sequence
from datetime import date, datetime

from django.db.models import QuerySet

from epro.audit.actors import Actor
from epro.audit.trail import Trail, required_reason
from epro.conduct.course.phases import end_of_treatment, follow_day_one, is_automatic, phase_on
from epro.conduct.expectation import settle_forms
from epro.errors import Refused
from epro.reminders.link_messages import remind_anew
from epro.responses.assessments.lifecycle import advance
from epro.responses.assessments.planning import replan
from epro.responses.models import Assessment, Response
from epro.schedule.days import spell
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.links import issue_link, revoke_links
from epro.studies.models import Participant, StatusChange
from epro.studies.pins import remove_pin
from epro.studies.sites import require_open
from epro.studies.status_grounds import CONSENTED_AGAIN, GROUNDS, OTHER, grounds_for
from epro.studies.status_history import course_of

Status = Participant.Status
_LEAVING = (Status.WITHDRAWN, Status.LOST, Status.DIED, Status.ENROLLED_IN_ERROR)
# From a pause or an ending, ACTIVE stands for answering again, in screening or off treatment as before.
NEXT_STATUSES: dict[str, tuple[Status, ...]] = {
    Status.SCREENING: (Status.ACTIVE, Status.PAUSED, Status.SCREEN_FAILURE, *_LEAVING),
    Status.ACTIVE: (Status.PAUSED, Status.OFF_TREATMENT, Status.COMPLETED, Status.SCREEN_FAILURE, *_LEAVING),
    Status.OFF_TREATMENT: (Status.ACTIVE, Status.PAUSED, Status.COMPLETED, *_LEAVING),
    Status.PAUSED: (Status.ACTIVE, Status.COMPLETED, Status.SCREEN_FAILURE, *_LEAVING),
    Status.LOST: (Status.ACTIVE, Status.WITHDRAWN, Status.DIED),
    Status.WITHDRAWN: (Status.ACTIVE, Status.DIED),
    Status.COMPLETED: (Status.DIED,),
    Status.SCREEN_FAILURE: (Status.DIED,),
    Status.ENROLLED_IN_ERROR: (Status.DIED,),
    Status.DIED: (),
}


def standing_changes(participant: Participant) -> QuerySet[StatusChange]:
    """Those that were not undone, in the order in which they were entered."""
    return participant.status_changes.filter(undone_at=None).order_by("pk")


def status_after(changes: Sequence[StatusChange]) -> str:
    return changes[-1].status if changes else Status.ACTIVE


def next_record(participant: Participant) -> Participant | None:
    """On which they were screened again."""
    return participant.screened_again.exclude(status=Status.ENROLLED_IN_ERROR).first()


def _label(status: str) -> str:
    return f"“{Status(status).label}”"


def _obstacle(participant: Participant, before: Sequence[StatusChange], status: str, on: date) -> str:
    """Why `status` cannot follow these changes. Empty if it can."""
    current = status_after(before)
    if status not in NEXT_STATUSES[current]:
        return f"That change cannot follow {_label(current)}. If that was a mistake, correct or undo it."
    if (current, status) == (Status.SCREENING, Status.ACTIVE) and participant.study.protocol.uses_day_one:
        return "Screening ends on Day 1, so set Day 1 instead."
    # A death on the old record would leave the new one sending messages.
    if current == Status.SCREEN_FAILURE and (record := next_record(participant)):
        return f"They were screened again as {record.code}, so record it there."
    if current == Status.PAUSED and status in (Status.COMPLETED, Status.SCREEN_FAILURE):
        phase = phase_on(participant, before, on)
        if status not in NEXT_STATUSES[phase]:
            return f"That change cannot follow {_label(phase)}."
    return ""


def next_statuses(participant: Participant, now: datetime) -> list[Status]:
    changes, today = course_of(participant), participant.today(now)
    allowed = NEXT_STATUSES[participant.status]
    return [status for status in allowed if not _obstacle(participant, changes, status, today)]


def resulting_status(participant: Participant, status: str, on: date) -> str:
    """Someone who answers again returns to screening, or stays off treatment, as they were."""
    if status == Status.ACTIVE and not participant.is_answering:
        return phase_on(participant, course_of(participant), on)
    return status


def _check_date(
    participant: Participant, before: Sequence[StatusChange], status: str, on: date, now: datetime
) -> None:
    if on > participant.today(now):
        raise Refused("The date cannot be in the future.")
    if on < participant.enrolled_on:
        raise Refused(f"The date cannot be before enrolment on {spell(participant.enrolled_on)}.")
    by_hand = [each for each in before if not is_automatic(each)]
    # An ending can come to light late, such as a death before the day someone was given up as lost.
    if by_hand and on < by_hand[-1].on and status not in Participant.ENDED:
        raise Refused(f"The date cannot be before the last change, on {spell(by_hand[-1].on)}.")


def check_ground(status: str, ground: str, *, after: str) -> None:
    """Only a new consent must have one."""
    if after == Status.WITHDRAWN and status in Participant.ANSWERING and ground != CONSENTED_AGAIN:
        raise Refused(
            f"That change cannot follow {_label(after)} unless they have consented again. "
            "If the withdrawal was a mistake, undo it."
        )
    if ground and ground not in (allowed := grounds_for(status, after=after)):
        named = GROUNDS.get(ground, ground)
        raise Refused(f"“{named}” is not a reason for this change. Its codes are: {', '.join(allowed)}.")


def check_change(participant: Participant, status: str, on: date, now: datetime, ground: str = "") -> None:
    changes = course_of(participant)
    # A return can be asked for by the status that it leads to.
    returns = not participant.is_answering and status == phase_on(participant, changes, on)
    if obstacle := _obstacle(participant, changes, Status.ACTIVE if returns else status, on):
        raise Refused(obstacle)
    check_ground(status, ground, after=participant.status)
    _check_date(participant, changes, status, on, now)


def _answered(responses: QuerySet[Response], side: str) -> str:
    """A warning of these responses, which lie on the wrong `side` of a date. Empty if there are none."""
    if not (dates := sorted(responses.values_list("answered_on", flat=True))):
        return ""
    forms = f"{len(dates)} forms" if len(dates) > 1 else "a form"
    first, last = spell(dates[0]), spell(dates[-1])
    when = f"on {first}" if first == last else f"from {first} to {last}"
    return (
        f"They answered {forms} {side} this date, {when}. Those answers are kept, and still count. "
        "If they are not theirs, open each response and use Void, or Refile if it is another participant's."
    )


def warnings_for_change(
    participant: Participant, status: str, on: date, *, until: date | None = None
) -> list[str]:
    """`until` is the date of their return, for a change that one has followed."""
    if status in Participant.ANSWERING:
        return []
    warnings = []
    later = participant.responses.filter(status=Response.Status.COMPLETED, answered_on__gt=on)
    if forms := _answered(later.filter(answered_on__lt=until or date.max), "after"):
        warnings.append(forms)
    if status == Status.SCREEN_FAILURE and participant.day_one and participant.day_one < on:
        warnings.append(
            f"Their Day 1 was earlier, on {spell(participant.day_one)}. If they never started, clear it. "
            "If they did, this is a withdrawal."
        )
    return warnings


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
    """`on` is the first day of the new status. `reason` is needed unless a coded `ground` says why.

    After a withdrawal, ACTIVE with the ground CONSENTED_AGAIN records a new consent, and replaces the link.
    """
    with changing_participant(participant, actor=actor, now=now, right=Right.MANAGE_PARTICIPANTS) as trail:
        check_change(participant, status, on, now, ground)
        if ground in ("", OTHER):
            required_reason(reason)
        change = StatusChange(
            participant=participant,
            status=resulting_status(participant, status, on),
            on=on,
            ground=ground,
            reason=trail.free_text(reason) if reason.strip() else None,
            entered_at=now,
        )
        trail.add("participation.recorded", change)
        if ground == CONSENTED_AGAIN:
            # They were told that the old link had stopped, so nobody has had a reason to keep it safe.
            revoke_links(trail, participant)
            remove_pin(trail, participant)
            issue_link(trail, participant)
            remind_anew(participant, now)
        _take_effect(trail, participant, reason)
        return change


def neighbours(change: StatusChange) -> tuple[list[StatusChange], list[StatusChange]]:
    """The standing changes before it, and those that staff entered after it."""
    changes = course_of(change.participant)
    after = [each for each in changes if each.pk > change.pk and not is_automatic(each)]
    return [each for each in changes if each.pk < change.pk], after


def other_endings(change: StatusChange) -> list[Status]:
    """What an ending can be corrected to: any that could have been entered in its place."""
    if change.status not in Participant.ENDED:
        return []
    before, after = neighbours(change)
    then = [each.status if each.status in Participant.ENDED else Status.ACTIVE for each in after[:1]]
    return [
        status
        for status in Participant.ENDED
        if status != change.status
        and not _obstacle(change.participant, before, status, change.on)
        # What allowed a return from one ending would not allow it from another.
        and all(each != Status.ACTIVE and each in NEXT_STATUSES[status] for each in then)
    ]


def _check_not_screened_again(change: StatusChange) -> None:
    if change.status == Status.SCREEN_FAILURE and (record := next_record(change.participant)):
        raise Refused(
            f"They were screened again as {record.code}. If that was a mistake too, "
            "first mark that record as enrolled in error."
        )
    earlier = change.participant.screened_before
    if earlier and change.status == Status.ENROLLED_IN_ERROR and (record := next_record(earlier)):
        raise Refused(f"They have since been screened again as {record.code}, and cannot have two records.")


def _check_not_the_events(change: StatusChange) -> None:
    if change.status == Status.OFF_TREATMENT and end_of_treatment(change.participant) == change.on:
        raise Refused("This follows their end-of-treatment event. Move or cancel that event instead.")


def check_correctable(change: StatusChange) -> None:
    if change.undone_at:
        raise Refused("This change was undone, so it counts for nothing.")
    if is_automatic(change):
        raise Refused("This follows from their enrolment date or Day 1. Change that date instead.")


def check_correction(change: StatusChange, status: str, on: date, ground: str | None, now: datetime) -> None:
    check_correctable(change)
    before, after = neighbours(change)
    if status != change.status:
        if status not in other_endings(change):
            raise Refused(f"{_label(change.status)} cannot be corrected to that status here.")
        _check_not_screened_again(change)
    if ground is not None and (status, ground) != (change.status, change.ground):
        check_ground(status, ground, after=status_after(before))
    if on != change.on:
        _check_not_the_events(change)
        _check_date(change.participant, before, status, on, now)
        if after and change.on <= after[0].on < on:
            raise Refused(f"The date cannot be after the next change, on {spell(after[0].on)}.")


def warnings_for_correction(change: StatusChange, status: str, on: date) -> list[str]:
    if (status, on) == (change.status, change.on):
        return []
    participant, (before, after) = change.participant, neighbours(change)
    if status not in Participant.ANSWERING:
        returned = next((each.on for each in after if each.status in Participant.ANSWERING), None)
        return warnings_for_change(participant, status, on, until=returned)
    answered = participant.responses.filter(
        status=Response.Status.COMPLETED, answered_on__gte=change.on, answered_on__lt=on
    )
    if status_after(before) in Participant.ENDED and (forms := _answered(answered, "before")):
        return [forms]
    return []


def correct_status_change(
    *,
    actor: Actor,
    now: datetime,
    change: StatusChange,
    on: date,
    reason: str,
    ground: str | None = None,
    status: str = "",
) -> None:
    """Only an ending's `status` can change, and only to another, so a stopped link is never live in between.

    A `ground` of None keeps the present one, unless the status changes.
    """
    participant = change.participant
    with changing_participant(participant, actor=actor, now=now, right=Right.MANAGE_PARTICIPANTS) as trail:
        change.refresh_from_db()
        change.participant = participant
        status = status or change.status
        if ground is None:
            ground = change.ground if status == change.status else ""
        check_correction(change, status, on, ground, now)
        corrected = {"status": status, "on": on, "ground": ground}
        if trail.change("participation.corrected", change, reason=required_reason(reason), **corrected):
            _take_effect(trail, participant, reason)


def last_by_hand(changes: Sequence[StatusChange]) -> StatusChange | None:
    """The one that Undo takes back. What enrolment and Day 1 recorded follows those dates instead."""
    return next((each for each in reversed(changes) if not each.undone_at and not is_automatic(each)), None)


def check_undo(change: StatusChange) -> None:
    check_correctable(change)
    _check_not_screened_again(change)
    _check_not_the_events(change)
    after = neighbours(change)[1]
    if after and (change.status != Status.OFF_TREATMENT or after[0].status == Status.ACTIVE):
        raise Refused("Undo the later changes first.")


def undo_status_change(
    *, actor: Actor, now: datetime, participant: Participant, reason: str, change: StatusChange | None = None
) -> None:
    """The latest change, or an earlier `change` to off treatment, stays on record, marked as undone."""
    with changing_participant(participant, actor=actor, now=now, right=Right.MANAGE_PARTICIPANTS) as trail:
        changes = course_of(participant)
        undone = next((each for each in changes if each == change), None) if change else last_by_hand(changes)
        if not undone:
            raise Refused("There is no change to undo.")
        check_undo(undone)
        trail.change("participation.undone", undone, undone_at=now, reason=required_reason(reason))
        _take_effect(trail, participant, reason)


def _take_effect(trail: Trail, participant: Participant, reason: str) -> None:
    # Windows that the tick has not reached yet closed under the old status.
    for assessment in participant.assessments.filter(status__in=Assessment.PENDING):
        advance(trail, participant, assessment)
    status = status_after(course_of(participant))
    if participant.status in Participant.ENDED and status not in Participant.ENDED:
        require_open(participant.site)
    trail.change("participant.status_changed", participant, status=status, reason=reason)
    follow_day_one(trail, participant)
    # First, because a form that counts again times the next one. Then again, for what planning added.
    settle_forms(trail, participant)
    replan(trail, participant)
    settle_forms(trail, participant)
