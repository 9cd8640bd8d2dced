"""Dating events, Day 1 and visits from a sheet. A row that is already on record changes nothing."""

from dataclasses import replace
from datetime import date, datetime

from epro.audit.actors import Actor
from epro.conduct import scheduling
from epro.conduct.events import apply_event
from epro.conduct.occurrences.orders import EventOrder
from epro.conduct.occurrences.warnings import warnings_for_event
from epro.conduct.reschedule_warnings import warnings_for_anchors, with_booking
from epro.errors import Refused
from epro.imports.cells import one_of, read_time, time_beside_date
from epro.imports.enrolled import MOST_ROWS, REASON, SUBJECT, rows_with_participants, warn_of_names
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
        events, reader = {event.key for event in study.protocol.events}, reader_of(actor, study)
        allowed = participants_of(actor, study, Right.MANAGE_PARTICIPANTS)
        warn_of_names(sheet, outcome, reader, study)
        for row, participant in rows_with_participants(sheet, outcome, allowed, once=False):
            if not (order := _order(sheet, row, study.protocol, names, read)):
                continue
            with sheet.checking(row, "date"):
                apply = _date_event if order.event in events else _date_visit
                result, warnings = apply(actor, now, participant, order)
                for warning in warnings:
                    outcome.warn(row.number, warning)
                contact, at = reader.contact(participant), f"{order.at:%H:%M}" if order.at else ""
                shown = (
                    participant.code,
                    contact and contact.name,
                    names[order.event],
                    order.on or order.was,
                    at,
                )
                outcome.rows.append((row.number, (*shown, _DONE[result])))
    return outcome


def _order(
    sheet: Sheet, row: Row, protocol: Protocol, names: dict[str, str], dates: dict[str, date]
) -> EventOrder | None:
    event = ground = ""
    with sheet.checking(row, "event"):
        event = one_of(sheet.text(row, "event"), names, "study's events and visits")
        if not event and len(names) != 1:
            raise Refused(f"Say what is dated: {', '.join(names.values())}.")
        event = event or next(iter(names))
    with sheet.checking(row, "time"):
        at = read_time(sheet.text(row, "time"))
        if not at and any((each.key, each.marks) == (event, "appointment") for each in protocol.events):
            at = time_beside_date(sheet.text(row, "date"))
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
    warnings = warnings_for_event(participant, order, now)
    return apply_event(actor=actor, now=now, participant=participant, order=order).outcome, warnings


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
