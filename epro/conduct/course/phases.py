"""Whether someone who answers is in screening, active or off treatment. Needs the participant's lock.

The three are asked and reminded alike, so moving between them changes no form.
"""

from collections.abc import Sequence
from datetime import date

from epro.audit.trail import Trail
from epro.studies.models import Participant, StatusChange
from epro.studies.status_grounds import DAY_ONE, ENROLLED
from epro.studies.status_history import course_of

Status = Participant.Status


def is_automatic(change: StatusChange) -> bool:
    return change.ground in (ENROLLED, DAY_ONE)


def begin_course(trail: Trail, participant: Participant) -> None:
    """At enrolment."""
    if participant.study.protocol.starts_in_screening:
        _record(trail, participant, Status.SCREENING, participant.enrolled_on, ENROLLED)
        follow_day_one(trail, participant)


def follow_day_one(trail: Trail, participant: Participant) -> None:
    """Brings their status and its history in step with Day 1, the enrolment date and today's date."""
    if not (changes := course_of(participant)):
        return
    if changes[0].ground == ENROLLED:
        trail.change("participation.corrected", changes[0], on=participant.enrolled_on)
    by_hand = [each for each in changes if each.ground != DAY_ONE]
    for number, change in enumerate(by_hand):
        if _is_return(by_hand, number):
            status = phase_on(participant, by_hand[:number], change.on)
            trail.change("participation.corrected", change, status=status)
    _follow_start(trail, participant, changes)
    last = course_of(participant)[-1]
    trail.change("participant.status_changed", participant, status=last.status)


def phase_on(participant: Participant, changes: Sequence[StatusChange], on: date) -> str:
    """The status in which they would answer on that date, after these changes."""
    by_hand = [each for each in changes if each.ground != DAY_ONE]
    chosen = [
        each
        for number, each in enumerate(by_hand)
        if each.status in Participant.ANSWERING and not _is_return(by_hand, number)
    ]
    last = chosen[-1] if chosen else None
    # An end of treatment can be dated while they are paused or lost, when it changes no status.
    ended = end_of_treatment(participant)
    if ended and ended <= on and not any(each.status == Status.OFF_TREATMENT for each in chosen):
        return Status.OFF_TREATMENT
    if not last or (last.status == Status.SCREENING and participant.day_one and participant.day_one <= on):
        return Status.ACTIVE
    return last.status


def end_of_treatment(participant: Participant) -> date | None:
    """The date of the protocol's event that takes them off treatment."""
    keys = [each.key for each in participant.study.protocol.events if each.marks == "off_treatment"]
    standing = participant.occurrences.filter(event__in=keys, cancelled_at=None)
    return standing.order_by("on").values_list("on", flat=True).first()


def _is_return(changes: Sequence[StatusChange], number: int) -> bool:
    """From a pause or an ending."""
    answering = Participant.ANSWERING
    return number > 0 and changes[number].status in answering and changes[number - 1].status not in answering


def _follow_start(trail: Trail, participant: Participant, changes: list[StatusChange]) -> None:
    """The change that Day 1 makes stands only while Day 1 has come, and fits between its neighbours."""
    on = participant.day_one
    if on and on > participant.today(trail.now):
        on = None
    for number, change in enumerate(changes):
        if change.ground != DAY_ONE:
            continue
        before, after = changes[number - 1], changes[number + 1 : number + 2]
        follows = before.status == Status.SCREENING
        if on and follows and before.on <= on and all(on <= each.on for each in after):
            trail.change("participation.corrected", change, on=on)
            return
        trail.change("participation.undone", change, undone_at=trail.now)
    last = [each for each in changes if not each.undone_at][-1]
    if on and last.status == Status.SCREENING:
        _record(trail, participant, Status.ACTIVE, on, DAY_ONE)


def _record(trail: Trail, participant: Participant, status: str, on: date, ground: str) -> None:
    change = StatusChange(participant=participant, status=status, on=on, ground=ground, entered_at=trail.now)
    trail.add("participation.recorded", change)
