"""The calendar of an imagined participant, who keeps every visit and answers each form when it is due."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta

from epro.instruments.definition import Definition
from epro.schedule.anchors import Anchors
from epro.schedule.days import spell
from epro.schedule.plan import History, Planned, plan
from epro.schedule.protocol import Protocol
from epro.schedule.weeks import diary_weeks, schedules_baseline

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
    visits = list(anchors.visits(protocol))
    until = max(
        anchors.enrolled_on + SHORTEST_PREVIEW, *anchors.dates(protocol).values(), *(v.on for v in visits)
    )
    planned = plan(protocol, definitions, anchors, History(), until)
    for form in protocol.instruments:
        if protocol.least_gap_days.get(form) or definitions[form].spacing_days:
            planned = [each for each in planned if each.instrument != form]
            planned += _spaced(_only(protocol, form), definitions, anchors, until)
    occasions = []
    for visit, on, occurrence in visits:
        own = [each for each in planned if (each.visit, each.occurrence) == (visit.key, occurrence)]
        own.sort(
            key=lambda each: (
                not definitions[each.instrument].first_in_visit,
                visit.forms.index(each.instrument),
            )
        )
        forms = ", ".join(definitions[each.instrument].short_name for each in own)
        first, last = on - timedelta(days=visit.days_before), on + timedelta(days=visit.days_after)
        if anchors.is_cancelled(protocol, visit, on):
            note = "Cancelled by an event"
        elif last < anchors.enrolled_on:
            note = "Closes before enrolment"
        else:
            note = "; ".join(_hold(each, definitions[each.instrument]) for each in own if each.held)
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
            if week.baseline and not schedules_baseline(protocol, instrument):
                continue
            note = f"Asks {days} of the {needed} days that a score needs" if days < needed else ""
            form = definition.short_name
            occasions.append(
                Occasion(week.first, "Diary week", week.label, form, week.first, week.last, note)
            )
    return sorted(occasions, key=lambda each: each.on)


def _only(protocol: Protocol, form: str) -> Protocol:
    return protocol.model_copy(
        update={
            "visits": [
                each.model_copy(update={"forms": (form,) * (form in each.forms)}) for each in protocol.visits
            ],
            "repeats": [each for each in protocol.repeats if each.instrument == form],
            "diaries": [each for each in protocol.diaries if each.instrument == form],
        }
    )


def _spaced(
    protocol: Protocol, definitions: Mapping[str, Definition], anchors: Anchors, until: date
) -> Iterator[Planned]:
    """One questionnaire's forms, each as it stands once those before it are answered."""
    if protocol.diaries:
        yield from plan(protocol, definitions, anchors, History(), until)
        return
    completed: dict[str, date] = {}
    ended: dict[str, date] = {}
    while True:
        forms = plan(protocol, definitions, anchors, History(completed, ended), date.min)
        left = [each for each in forms if each.slot not in ended and (each.visit or each.first_day <= until)]
        if not left:
            return
        form = min(left, key=lambda each: min(max(each.due_on, each.first_day), each.last_day))
        yield form
        ended[form.slot] = form.due_on
        if max(form.first_day, anchors.enrolled_on) <= form.last_day:
            ended[form.slot] = completed[form.instrument] = max(form.due_on, form.first_day)


def _hold(form: Planned, definition: Definition) -> str:
    if form.first_day > form.last_day:
        return f"{definition.short_name} is too soon after the last one, and opens only if staff release it"
    return f"{definition.short_name} waits until {spell(form.first_day)}"
