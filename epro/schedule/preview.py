"""The calendar of an imagined participant, who keeps every visit and answers each form as it opens."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

from epro.instruments.definition import Definition
from epro.schedule.anchors import Anchors
from epro.schedule.plan import History, plan
from epro.schedule.protocol import Protocol
from epro.schedule.weeks import diary_weeks

SHORTEST_PREVIEW = timedelta(days=365)


@dataclass(frozen=True)
class Occasion:
    on: date
    kind: str
    name: str
    forms: str
    first: date
    last: date
    note: str = ""


def calendar(protocol: Protocol, definitions: Mapping[str, Definition], anchors: Anchors) -> list[Occasion]:
    """Repeating forms are followed for a year, or to the last visit if that is later."""
    protocol = protocol.model_copy(update={"superseded": ()})
    dates = anchors.dates(protocol)
    until = max(anchors.enrolled_on + SHORTEST_PREVIEW, *dates.values())
    planned = plan(protocol, definitions, anchors, History(), until)
    occasions = []
    for visit in protocol.visits:
        if on := dates.get(visit.key):
            forms = ", ".join(definitions[p.instrument].short_name for p in planned if p.visit == visit.key)
            first, last = on - timedelta(days=visit.days_before), on + timedelta(days=visit.days_after)
            note = "Closes before enrolment" if last < anchors.enrolled_on else ""
            occasions.append(Occasion(on, "Visit", visit.name, forms, first, last, note))
    for each in planned:
        if each.kind == "repeat":
            form = definitions[each.instrument].short_name
            occasions.append(
                Occasion(each.due_on, "Repeating form", each.label, form, each.first_day, each.last_day)
            )
    for instrument in dict.fromkeys(period.instrument for period in protocol.diaries):
        definition = definitions[instrument]
        asked = {each.due_on for each in planned if each.kind == "diary" and each.instrument == instrument}
        for week in diary_weeks(protocol, instrument, anchors, anchors.enrolled_on):
            days, needed = len(asked.intersection(week.dates)), definition.least_days
            note = f"Asks {days} of the {needed} days that a score needs" if days < needed else ""
            form = definition.short_name
            occasions.append(
                Occasion(week.first, "Diary week", week.label, form, week.first, week.last, note)
            )
    return sorted(occasions, key=lambda each: each.on)
