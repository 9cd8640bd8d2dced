"""A Day 1 or an event that is dated after participation ended was only planned, and never happened.

The stored date stays, so that it counts again if the ending is undone or corrected, or they come back.
"""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from epro.schedule.anchors import Anchors
from epro.schedule.days import spell
from epro.studies.models import Participant, StatusChange
from epro.studies.status_history import course_of

_MOST_NAMED = 5


def last_day_of(changes: Iterable[StatusChange]) -> date:
    """Of participation, or `date.max` while it goes on. A later death does not move a withdrawal."""
    last = date.max
    for each in changes:
        if not each.undone_at:
            last = min(last, each.on) if each.status in Participant.ENDED else date.max
    return last


def reached(on: date | None, last_day: date) -> date | None:
    return on if on and on <= last_day else None


def reached_anchors(anchors: Anchors, last_day: date) -> Anchors:
    events = tuple(each for each in anchors.events if each.on <= last_day)
    return replace(anchors, day_one=reached(anchors.day_one, last_day), events=events)


def unreached_warnings(
    participant: Participant, status: str, on: date, *, correcting: StatusChange | None = None
) -> list[str]:
    """Apart from `warnings_for_change`, whose warnings fail an API call that does not accept them."""
    changes, new = course_of(participant), StatusChange(status=status, on=on)
    changed = [new if each == correcting else each for each in changes] if correcting else [*changes, new]
    before, after = last_day_of(changes), last_day_of(changed)
    if not (named := _dated_between(participant, *sorted((before, after)))):
        return []
    if after < before:
        return [f"Dated after this ending: {named}. Exports and analyses will say that this never happened."]
    return [f"Exports and analyses will count this again: {named}. Move or cancel what did not happen."]


def _dated_between(participant: Participant, after: date, until: date) -> str:
    events, anchors = {each.key: each for each in participant.study.protocol.events}, participant.anchors
    dated = [(each.on, events[each.event].name) for each in anchors.events if each.event in events]
    if anchors.day_one:
        dated.append((anchors.day_one, "Day 1"))
    named = [f"{name} on {spell(on)}" for on, name in sorted(dated) if after < on <= until]
    more = len(named) - _MOST_NAMED
    return ", ".join(named[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")
