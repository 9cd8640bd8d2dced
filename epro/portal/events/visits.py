"""The rows of a participant's Visits table, given their cohort and their events."""

from dataclasses import dataclass
from datetime import date

from epro.schedule.anchors import Anchors
from epro.schedule.protocol import Protocol, Visit


@dataclass(frozen=True)
class VisitRow:
    visit: Visit
    state: str
    label: str
    on: date | None = None
    booked: bool = False
    can_be_booked: bool = False


def visit_rows(protocol: Protocol, anchors: Anchors) -> list[VisitRow]:
    """Empty where every visit follows an event that happens many times, which has a table of its own."""
    dates = anchors.dates(protocol)
    theirs = (each for each in protocol.visits if anchors.selects(protocol, each))
    rows = [_row(protocol, anchors, each, dates.get(each.key)) for each in theirs]
    return rows if any(row.state != "repeated" for row in rows) else []


def _row(protocol: Protocol, anchors: Anchors, visit: Visit, on: date | None) -> VisitRow:
    event, booked = protocol.event_behind(visit.due), visit.key in anchors.booked
    if event and event.many:
        return VisitRow(visit, "repeated", f"With each {event.name}")
    if anchors.is_cancelled(protocol, visit, on) if on else anchors.cancelled_from(protocol, visit):
        return VisitRow(visit, "cancelled", "Cancelled", on, booked)
    if on:
        state, label = ("booked", "Booked") if booked else ("planned", "By protocol")
        return VisitRow(visit, state, label, on, booked, can_be_booked=True)
    if event:
        return VisitRow(visit, "waiting", f"Needs {event.name}", booked=booked)
    return VisitRow(visit, "waiting", f"Needs {_day_one(protocol)}", can_be_booked=True)


def _day_one(protocol: Protocol) -> str:
    return next((each.name for each in protocol.events if each.marks == "day_one"), "Day 1")


def first_step(protocol: Protocol) -> str:
    """What gives a participant with no forms their first."""
    if any(each.marks == "day_one" for each in protocol.events):
        return f"Record {_day_one(protocol)} or book a visit."
    if protocol.uses_day_one:
        return "Set Day 1 or book a visit."
    if any(each.marks == "appointment" for each in protocol.events):
        return "Book an appointment."
    return "Record an event." if protocol.events else "Add an unscheduled form."
