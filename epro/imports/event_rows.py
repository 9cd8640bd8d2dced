"""Which rows of a sheet are about the same occurrence, so that a history in it is carried out only once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from epro.conduct.occurrences.orders import EventOrder, dates_held, step_for
from epro.errors import Refused
from epro.studies.models import Participant
from epro.tables.columns import Row


@dataclass(eq=False)
class EventRow:
    row: Row
    participant: Participant
    order: EventOrder
    # The rows above and below it that are about the same occurrence.
    before: "EventRow | None" = field(default=None, repr=False)
    after: "EventRow | None" = field(default=None, repr=False)

    def earlier(self) -> Iterator["EventRow"]:
        """Nearest first."""
        each = self.before
        while each:
            yield each
            each = each.before

    @property
    def doubles_a_day(self) -> bool:
        """Whether it may be meant as a second appointment on the day of the row before."""
        if not self.before:
            return False
        first, second = self.before.order, self.order
        if first.cancel or second.cancel or second.was or (first.reference and second.reference):
            return False
        return first.on == second.on and second.at not in (None, first.at)


def link_rows(rows: Sequence[EventRow], *, many: bool) -> None:
    """`rows` are one participant's, of one event, in the sheet's order."""
    for place, each in enumerate(rows):
        ends = (other for other in reversed(rows[:place]) if not other.after)
        if before := next((other for other in ends if not many or _follows(each.order, other.order)), None):
            each.before, before.after = before, each


def _follows(order: EventOrder, earlier: EventOrder) -> bool:
    if order.reference and earlier.reference:
        return order.reference == earlier.reference
    day = order.was or order.on
    return bool(day) and day == (earlier.on or earlier.was)


def overtaken_rows(rows: Sequence[EventRow], now: datetime) -> set[EventRow]:
    """Those before a row that is on record already. Carrying them out again would undo it."""
    overtaken: set[EventRow] = set()
    for each in reversed(rows):
        if each.before and each not in overtaken and _is_on_record(each, now):
            overtaken.update(each.earlier())
    return overtaken


def _is_on_record(each: EventRow, now: datetime) -> bool:
    try:
        step = step_for(each.participant, each.order, now)
    except Refused:
        return False
    if step.outcome != "unchanged" or each.order.cancel != bool(step.occurrence.cancelled_at):
        return False
    # Found by its date alone, it may be another than the one that the earlier rows move.
    moved_from = {other.order.was for other in each.earlier() if other.order.was}
    that_day = each.participant.occurrences.filter(event=each.order.event, on=step.on)
    return bool(each.order.reference) or moved_from <= dates_held(list(that_day))
