"""The dates that one participant's protocol counts from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from epro.schedule.days import date_of_day
from epro.schedule.protocol import DAY_ONE, ENROLMENT, Offset, Protocol


@dataclass(frozen=True)
class Anchors:
    enrolled_on: date
    day_one: date | None = None
    booked: Mapping[str, date] = field(default_factory=dict)

    def dates(self, protocol: Protocol) -> dict[str, date]:
        """Each anchor that has a date. A visit's is its booking or, until it is booked, its planned day."""
        known = {ENROLMENT: self.enrolled_on}
        if self.day_one:
            known[DAY_ONE] = self.day_one
        for visit in protocol.visits:
            if on := self.booked.get(visit.key) or resolve(visit.due, known):
                known[visit.key] = on
        return known


def resolve(offset: Offset, dates: Mapping[str, date]) -> date | None:
    anchor = dates.get(offset.anchor)
    return date_of_day(anchor, offset.day) if anchor else None
