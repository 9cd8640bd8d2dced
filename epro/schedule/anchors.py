"""The dates that one participant's protocol counts from, and which of its parts are theirs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import NamedTuple

from epro.schedule.days import date_of_day, months_after
from epro.schedule.protocol import DAY_ONE, ENROLMENT, Offset, Protocol, Scheduled, Visit, start_of

LATE_REPORT_DAYS = 2


class Dated(NamedTuple):
    """One occurrence of an event. Its number stays the same wherever it moves."""

    event: str
    number: int
    on: date
    # The day on which the patient reported it, if they did.
    reported_on: date | None = None


class DatedVisit(NamedTuple):
    visit: Visit
    on: date
    # The number of its occurrence, if it counts from an event that can happen many times.
    occurrence: int = 0


@dataclass(frozen=True)
class Anchors:
    enrolled_on: date
    day_one: date | None = None
    booked: Mapping[str, date] = field(default_factory=dict)
    events: tuple[Dated, ...] = ()
    cohort: str = ""

    def unbooked(self) -> "Anchors":
        """With each visit on its planned day."""
        return replace(self, booked={})

    def dates(self, protocol: Protocol) -> dict[str, date]:
        """Each anchor that has one date. A visit's is its booking or, until it is booked, its planned day."""
        known = {ENROLMENT: self.enrolled_on}
        if self.day_one:
            known[DAY_ONE] = self.day_one
            # The event that is Day 1 has that date, however it was given.
            known |= {event.key: self.day_one for event in protocol.events if event.marks == "day_one"}
        once = {event.key for event in protocol.events if not event.many}
        known |= {each.event: each.on for each in self.events if each.event in once}
        undated = {event.key for event in protocol.events} - set(known)
        for visit in protocol.visits:
            if visit.due.anchor in undated:
                # A booking waits with it, so a cancelled event leaves nothing behind.
                undated.add(visit.key)
            elif on := self.booked.get(visit.key) or resolve(visit.due, known):
                known[visit.key] = on
        return known

    def visits(self, protocol: Protocol) -> Iterator[DatedVisit]:
        """Their cohort's visits that have a date, with any that an event has cancelled."""
        dates = self.dates(protocol)
        theirs = [visit for visit in protocol.visits if self.selects(protocol, visit)]
        yield from (DatedVisit(visit, dates[visit.key]) for visit in theirs if visit.key in dates)
        many = {event.key for event in protocol.events if event.many}
        for occurrence in (each for each in self.events if each.event in many):
            own = {occurrence.event: occurrence.on}
            for visit in theirs:
                if on := resolve(visit.due, own):
                    own[visit.key] = on
                    yield DatedVisit(visit, on, occurrence.number)

    def last_day(self, protocol: Protocol, visit: Visit, due: date, occurrence: int) -> date:
        """A patient who reports an event late still has time for its forms."""
        last = due + timedelta(days=visit.days_after)
        for each in self.events:
            late = each.reported_on and due < each.reported_on and occurrence in (0, each.number)
            if each.reported_on and late and each.event == protocol.root_of(visit.due):
                return max(last, each.reported_on + timedelta(days=LATE_REPORT_DAYS))
        return last

    def selects(self, protocol: Protocol, part: Scheduled) -> bool:
        """Whether it is for their cohort. What counts from another cohort's visit is not."""
        if not protocol.cohorts:
            return True
        chain: list[Scheduled] = [part, *protocol.leading_to(start_of(part))]
        return all(not each.cohorts or self.cohort in each.cohorts for each in chain)

    def cancelled_from(self, protocol: Protocol, part: Scheduled) -> date | None:
        """The date of the first event that ends `part`."""
        ending = {each.key for each in protocol.events if each.cancels_rest and part.key not in each.spares}
        if not (dates := [each.on for each in self.events if each.event in ending]):
            return None
        # The forms of a hospital stay or of an end of treatment are wanted whenever it comes.
        behind = protocol.event_behind(start_of(part))
        own = behind and (behind.many or behind.cancels_rest or behind.patient_reports)
        return None if own else min(dates)

    def is_cancelled(self, protocol: Protocol, visit: Visit, on: date) -> bool:
        """A visit whose window had closed before the event stays as it was."""
        ended = self.cancelled_from(protocol, visit)
        return bool(ended and on + timedelta(days=visit.days_after) >= ended)


def imagined(protocol: Protocol, enrolled_on: date, day_one: date) -> dict[str, date]:
    """A date for every anchor and visit, as if each event happened once, on Day 1."""
    dates = {ENROLMENT: enrolled_on, DAY_ONE: day_one} | {event.key: day_one for event in protocol.events}
    for visit in protocol.visits:
        dates[visit.key] = offset_from(dates[visit.due.anchor], visit.due)
    return dates


def offset_from(anchor: date, offset: Offset) -> date:
    start = months_after(anchor, offset.months) if offset.months else anchor
    return date_of_day(start + timedelta(weeks=offset.weeks), offset.day)


def resolve(offset: Offset, dates: Mapping[str, date]) -> date | None:
    anchor = dates.get(offset.anchor)
    return offset_from(anchor, offset) if anchor else None
