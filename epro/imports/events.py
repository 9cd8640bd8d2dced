"""Dating events, Day 1 and visits from a sheet. A row that is already on record changes nothing."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime

from epro.audit.actors import Actor
from epro.conduct import scheduling
from epro.conduct.occurrences.feeds import NOTHING_TO_CANCEL, receive_event
from epro.conduct.occurrences.orders import AlreadyRecorded, EventOrder, NothingToCancel, dates_held
from epro.conduct.reschedule_warnings import warnings_for_anchors, with_booking
from epro.errors import Refused
from epro.imports.cells import check_not_rounded, check_site_clock, one_of, read_time, time_beside_date
from epro.imports.enrolled import MOST_ROWS, REASON, SUBJECT, rows_with_participants, warn_of_names
from epro.imports.event_rows import EventRow, link_rows, overtaken_rows
from epro.imports.outcome import Outcome, all_or_nothing
from epro.imports.sheet import Sheet
from epro.schedule.protocol import DAY_ONE, Protocol
from epro.studies.access import Right, participants_of
from epro.studies.models import Participant, Study
from epro.studies.reader import reader_of
from epro.studies.status_grounds import GROUNDS
from epro.tables.columns import Column, Row
from epro.tables.dates import DateOrder
from epro.tables.values import quoted

COLUMNS = [
    SUBJECT,
    Column("event", ("visit",), required=False),
    Column("date", ("appointment date", "event date", "visit date")),
    Column("time", ("appointment time",), required=False),
    Column("reference", ("appointment id",), required=False),
    Column("old_date", ("previous date", "moved from"), required=False),
    Column("cancel", ("cancelled", "canceled"), required=False),
    Column("coded_reason", required=False),
    REASON,
]
_YES_OR_NO = dict.fromkeys(("yes", "y", "x", "true", "1"), True) | dict.fromkeys(
    ("", "no", "n", "false", "0"), False
)
_DONE = {"recorded": "Recorded", "moved": "Moved", "cancelled": "Cancelled", "unchanged": "No change"}
_ONE_A_DAY = "A participant can have only one appointment a day, so the time in the last row is kept."
_BOOKED_AGAIN = (
    "This date was cancelled or moved before, and is recorded again. Check that the row is not old."
)


def datable(protocol: Protocol) -> dict[str, str]:
    """By key, what a row can name. A visit that follows each of many occurrences moves only with them."""
    names = {event.key: event.name for event in protocol.events}
    if protocol.uses_day_one:
        names[DAY_ONE] = "Day 1"
    for visit in protocol.visits:
        if (
            not ((event := protocol.event_behind(visit.due)) and event.many)
            and visit.name not in names.values()
        ):
            names[visit.key] = visit.name
    return names


def import_events(
    *,
    actor: Actor,
    now: datetime,
    study: Study,
    content: bytes,
    dates: DateOrder | None = None,
    preview: bool = False,
) -> Outcome:
    """A preview saves nothing and lists every fault. Otherwise any fault refuses the whole sheet."""
    sheet = Sheet(content, COLUMNS, most_rows=MOST_ROWS)
    outcome = Outcome(("Participant", "Name", "Event", "Date", "Time", "Result"))
    action = "sheet.events_imported"
    with all_or_nothing(sheet, outcome, actor=actor, now=now, study=study, action=action, preview=preview):
        names, read = datable(study.protocol), sheet.dates(["date", "old_date"], dates)
        reader = reader_of(actor, study)
        allowed = participants_of(actor, study, Right.MANAGE_PARTICIPANTS)
        warn_of_names(sheet, outcome, reader, study)
        rows = [
            EventRow(row, participant, order)
            for row, participant in rows_with_participants(sheet, outcome, allowed, once=False)
            if (order := _order(sheet, row, study.protocol, names, read))
        ]
        for each, result in _Dating(actor, now, sheet, outcome, study.protocol).carry_out(rows):
            order, contact = each.order, reader.contact(each.participant)
            who, at = (
                (each.participant.code, contact and contact.name),
                f"{order.at:%H:%M}" if order.at else "",
            )
            shown = (*who, names[order.event], order.on or order.was, at, _DONE[result])
            outcome.rows.append((each.row.number, shown))
    return outcome


class _Dating:
    def __init__(
        self, actor: Actor, now: datetime, sheet: Sheet, outcome: Outcome, protocol: Protocol
    ) -> None:
        self.actor, self.now, self.sheet, self.outcome = actor, now, sheet, outcome
        self.events = {event.key: event for event in protocol.events}

    def carry_out(self, rows: list[EventRow]) -> Iterator[tuple[EventRow, str]]:
        """In the sheet's order, but a row whose day is taken waits for the rows that may free it."""
        self._link(rows)
        overtaken = overtaken_rows(rows, self.now)
        yield from ((each, "unchanged") for each in overtaken)
        pending = [each for each in rows if each not in overtaken]
        while pending:
            waiting: dict[EventRow, str] = {}
            for each in pending:
                if each.before in waiting:
                    waiting[each] = ""
                    continue
                with self.sheet.checking(each.row, "date"):
                    try:
                        yield each, self._date(each)
                    except AlreadyRecorded as refusal:
                        waiting[each] = str(refusal)
            if len(waiting) == len(pending):
                yield from self._give_up(waiting)
            pending = list(waiting)

    def _give_up(self, waiting: dict[EventRow, str]) -> Iterator[tuple[EventRow, str]]:
        """Takes out the rows that cannot go on, but first those that a later row replaces anyway."""
        blocked = [each for each, why in waiting.items() if why]
        replaced = [each for each in blocked if each.after and each.order.reference]
        for each in replaced or blocked:
            why = waiting.pop(each)
            if replaced:
                yield each, "unchanged"
            else:
                self.sheet.fault(each.row, "date", why)

    def _link(self, rows: list[EventRow]) -> None:
        alike = defaultdict(list)
        for each in rows:
            if each.order.event in self.events:
                alike[each.participant.pk, each.order.event].append(each)
        for (_, event), theirs in alike.items():
            link_rows(theirs, many=self.events[event].many)
        for each in rows:
            if each.before and each.doubles_a_day:
                for row in (each.before.row, each.row):
                    self.outcome.warn(row.number, _ONE_A_DAY)

    def _date(self, each: EventRow) -> str:
        apply = _date_event if each.order.event in self.events else _date_visit
        result, warnings = apply(self.actor, self.now, each.participant, each.order)
        for warning in warnings:
            self.outcome.warn(each.row.number, warning)
        return result


def _order(
    sheet: Sheet, row: Row, protocol: Protocol, names: dict[str, str], dates: dict[str, date]
) -> EventOrder | None:
    event = ground = ""
    with sheet.checking(row, "event"):
        event = one_of(sheet.text(row, "event"), names, "study's events and visits")
        if not event and len(names) != 1:
            raise Refused(f"Say what is dated: {', '.join(names.values())}.")
        event = event or next(iter(names))
    appointment = any((each.key, each.marks) == (event, "appointment") for each in protocol.events)
    for column in ("date", "old_date") if appointment else ():
        with sheet.checking(row, column):
            check_site_clock(sheet.text(row, column))
    with sheet.checking(row, "time"):
        at = read_time(sheet.text(row, "time"))
        if appointment and not at and sheet.is_sound(row):
            at = time_beside_date(sheet.text(row, "date"))
    with sheet.checking(row, "reference"):
        check_not_rounded(sheet.text(row, "reference"))
    with sheet.checking(row, "coded_reason"):
        ground = one_of(sheet.text(row, "coded_reason"), GROUNDS, "coded reasons")
    if (cancel := _YES_OR_NO.get(sheet.text(row, "cancel").casefold())) is None:
        sheet.fault(row, "cancel", f"{quoted(sheet.text(row, 'cancel'))} is neither yes nor no.")
    if not sheet.is_sound(row):
        return None
    return EventOrder(
        event,
        on=dates.get(sheet.text(row, "date")),
        at=at,
        reference=sheet.text(row, "reference"),
        was=dates.get(sheet.text(row, "old_date")),
        cancel=bool(cancel),
        reason=sheet.text(row, "reason"),
        ground=ground,
    )


def _date_event(
    actor: Actor, now: datetime, participant: Participant, order: EventOrder
) -> tuple[str, list[str]]:
    warnings: list[str] = []
    try:
        done = receive_event(actor=actor, now=now, participant=participant, order=order, heed=warnings.extend)
    except NothingToCancel:
        return "unchanged", [NOTHING_TO_CANCEL]
    if done.outcome == "recorded" and done.occurrence and not order.reference:
        others = participant.occurrences.filter(event=order.event).exclude(pk=done.occurrence.pk)
        if order.on in dates_held(list(others)):
            warnings.append(_BOOKED_AGAIN)
    return done.outcome, warnings + done.warnings


def _date_visit(
    actor: Actor, now: datetime, participant: Participant, order: EventOrder
) -> tuple[str, list[str]]:
    """Or Day 1."""
    anchors, key, on = participant.anchors, order.event, None if order.cancel else order.on
    if not on and not order.cancel:
        raise Refused("The date is missing.")
    before = anchors.day_one if key == DAY_ONE else anchors.booked.get(key)
    if on == before:
        return "unchanged", []
    if key == DAY_ONE:
        scheduling.check_day_one(participant, on)
        warnings = warnings_for_anchors(participant, replace(anchors, day_one=on), now)
        if on:
            scheduling.set_day_one(actor=actor, now=now, participant=participant, on=on, reason=order.reason)
        else:
            scheduling.clear_day_one(actor=actor, now=now, participant=participant, reason=order.reason)
    elif on:
        scheduling.check_booking(participant, key, on)
        warnings = warnings_for_anchors(participant, with_booking(anchors, key, on), now)
        scheduling.book_visit(
            actor=actor, now=now, participant=participant, visit=key, on=on, reason=order.reason
        )
    else:
        warnings = warnings_for_anchors(participant, with_booking(anchors, key, None), now)
        scheduling.unbook_visit(actor=actor, now=now, participant=participant, visit=key, reason=order.reason)
    return "cancelled" if not on else "moved" if before else "recorded", warnings
