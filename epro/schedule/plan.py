"""Which forms a participant owes, and on which dates."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import count, islice
from typing import Literal

from epro.instruments.definition import Definition
from epro.schedule.anchors import Anchors, resolve
from epro.schedule.days import dates_between
from epro.schedule.protocol import Protocol, Repeat
from epro.schedule.windows import Window, diary_window, whole_days

# How far ahead a diary with no end date yet is planned.
HORIZON = timedelta(days=14)


@dataclass(frozen=True)
class Planned:
    """One expected form. Its slot names it for good, wherever its dates move."""

    slot: str
    kind: Literal["visit", "diary", "repeat"]
    instrument: str
    label: str
    due_on: date
    first_day: date
    last_day: date
    visit: str = ""
    position: int = 0
    held: bool = False
    occurrence: int = 0
    # By an event. Only `plan_with_cancelled` gives such forms.
    cancelled: bool = False

    def window(self, protocol: Protocol, zone: str) -> Window:
        if self.kind == "diary":
            return diary_window(self.due_on, protocol.diary_opens, protocol.diary_closes, zone)
        return whole_days(self.first_day, self.last_day, zone)


@dataclass(frozen=True)
class History:
    """What has happened so far, as far as it moves what is still to come."""

    # By instrument: the date of the latest completed form.
    last_completed: Mapping[str, date] = field(default_factory=dict)
    # By slot, for forms that are over: the date completed or, if never completed, due.
    ended: Mapping[str, date] = field(default_factory=dict)
    # Slots that staff opened in spite of the spacing rule.
    released: Collection[str] = ()
    # By slot, for repeating forms that closed uncompleted: their last day.
    lapsed: Mapping[str, date] = field(default_factory=dict)


def plan(
    protocol: Protocol, definitions: Mapping[str, Definition], anchors: Anchors, history: History, today: date
) -> list[Planned]:
    forms = plan_with_cancelled(protocol, definitions, anchors, history, today)
    return [each for each in forms if not each.cancelled]


def plan_with_cancelled(
    protocol: Protocol, definitions: Mapping[str, Definition], anchors: Anchors, history: History, today: date
) -> list[Planned]:
    dates = anchors.dates(protocol)
    planned = [*_visit_forms(protocol, definitions, anchors, history)]
    for repeat in protocol.repeats:
        if (first := resolve(repeat.first, dates)) and anchors.selects(protocol, repeat):
            first, ended = max(first, anchors.enrolled_on), anchors.cancelled_from(protocol, repeat)
            for each in _repeats(repeat, definitions[repeat.instrument], first, history, today):
                planned.append(replace(each, cancelled=True) if ended and each.last_day >= ended else each)
    # Where periods overlap, a day is still asked once, and for as long as one of them wants it.
    days = sorted(_diary_days(protocol, dates, anchors, today), key=lambda day: not day.cancelled)
    return [*planned, *{day.slot: day for day in days}.values()]


def _earliest(instrument: str, gap_days: int | None, history: History) -> date:
    last = history.last_completed.get(instrument)
    return last + timedelta(days=gap_days) if last and gap_days else date.min


def _visit_forms(
    protocol: Protocol, definitions: Mapping[str, Definition], anchors: Anchors, history: History
) -> Iterator[Planned]:
    for visit, due, occurrence in anchors.visits(protocol):
        cancelled = anchors.is_cancelled(protocol, visit, due)
        first = due - timedelta(days=visit.days_before)
        in_order = sorted(visit.forms, key=lambda form: not definitions[form].first_in_visit)
        for position, form in enumerate(in_order):
            slot = f"visit:{visit.key}:{form}" + (f":{occurrence}" if occurrence else "")
            gap = protocol.least_gap_days.get(form, definitions[form].spacing_days)
            exempt = visit.spacing_reason or slot in history.released
            earliest = _earliest(form, None if exempt else gap, history)
            yield Planned(
                slot=slot,
                kind="visit",
                instrument=form,
                label=visit.name,
                due_on=due,
                first_day=max(first, earliest),
                last_day=anchors.last_day(protocol, visit, due, occurrence),
                visit=visit.key,
                position=position,
                held=earliest > first,
                occurrence=occurrence,
                cancelled=cancelled,
            )


def _repeats(
    repeat: Repeat, definition: Definition, opens: date, history: History, today: date
) -> Iterator[Planned]:
    """Up to the one that is open or next: later dates depend on when that one is completed."""
    every, span = timedelta(days=repeat.every_days), timedelta(days=repeat.window_days - 1)
    earliest = _earliest(
        repeat.instrument, None if repeat.spacing_reason else definition.spacing_days, history
    )
    for number in islice(count(1), repeat.times):
        slot = f"repeat:{repeat.key}:{number}"
        due = history.ended.get(slot)
        # Only an amendment that widens its window brings one back.
        if due and not (history.lapsed.get(slot, date.max) < due + span >= today and due >= earliest):
            opens = due + every
            continue
        opens = due or max(opens, earliest)
        last = opens + span
        yield Planned(slot, "repeat", repeat.instrument, f"{repeat.name} {number}", opens, opens, last)
        if last >= today:
            return
        opens += every


def _diary_days(
    protocol: Protocol, dates: Mapping[str, date], anchors: Anchors, today: date
) -> Iterator[Planned]:
    for period in protocol.diaries:
        if (first := resolve(period.first, dates)) and anchors.selects(protocol, period):
            last = resolve(period.last, dates) or max(today, first) + HORIZON
            ended = anchors.cancelled_from(protocol, period) or date.max
            for day in dates_between(max(first, anchors.enrolled_on), last):
                slot = f"diary:{period.instrument}:{day}"
                yield Planned(slot, "diary", period.instrument, "", day, day, day, cancelled=day > ended)
