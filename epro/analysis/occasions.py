"""The moments of a protocol at which participants can be compared with one another."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Max, Min

from epro.responses.models import Assessment
from epro.schedule.anchors import Anchors, resolve
from epro.schedule.protocol import Protocol
from epro.schedule.weeks import WEEK, diary_weeks
from epro.studies.models import Study
from epro.studies.questionnaires import definitions_of

BASELINE = "baseline"
# Any date will do: only distances from it are used.
_DAY_ONE = date(2001, 1, 1)


@dataclass(frozen=True, slots=True)
class Occasion:
    # "baseline", "visit:KEY", "repeat:KEY:N" or "week:PERIOD:N".
    key: str
    label: str
    # Planned days after Day 1, for a diary week to its last day. Only for ordering and for defaults.
    order: int


def occasions_of(study: Study, instrument: str) -> list[Occasion]:
    """Baseline first, then in planned order. A visit on or before Day 1 is listed as well as baseline."""
    protocol, definition = study.protocol, definitions_of(study).get(instrument)
    if not definition:
        return []
    held = Assessment.objects.filter(participant__study=study, instrument=instrument)
    held = held.exclude(status__in=[Assessment.Status.UPCOMING, Assessment.Status.CANCELLED])
    if definition.diary:
        spans = held.values("participant").annotate(first=Min("due_on"), last=Max("due_on"))
        days = [last - first for first, last in spans.values_list("first", "last")]
        starts = study.participants.values_list("enrolled_on", "day_one").distinct()
        screening = max([2 * WEEK, *(day_one - enrolled_on for enrolled_on, day_one in starts if day_one)])
        found = list(_weeks(protocol, instrument, screening, max(days, default=WEEK)))
    else:
        rows = held.exclude(kind=Assessment.Kind.UNSCHEDULED).values_list("slot", "label").distinct()
        found = list(_forms(protocol, instrument, dict(rows.order_by("slot", "label"))))
    baseline = [Occasion(BASELINE, "Baseline", 0)] if definition.at_baseline else []
    return baseline + sorted(found, key=lambda each: each.order)


def key_of_slot(slot: str) -> str:
    """A visit's slot ends with the instrument, which its occasion leaves out."""
    return slot.rpartition(":")[0] if slot.startswith("visit:") else slot


def _planned(screening: timedelta) -> Anchors:
    return Anchors(enrolled_on=_DAY_ONE - screening, day_one=_DAY_ONE)


def _forms(protocol: Protocol, instrument: str, held: dict[str, str]) -> Iterator[Occasion]:
    dates = _planned(2 * WEEK).dates(protocol)
    labels = {key_of_slot(slot): label for slot, label in held.items()}
    for visit in protocol.visits:
        if instrument in visit.forms:
            labels.pop(f"visit:{visit.key}", None)
            yield Occasion(f"visit:{visit.key}", visit.name, (dates[visit.key] - _DAY_ONE).days)
    for repeat in protocol.repeats:
        if repeat.instrument == instrument:
            first, start = resolve(repeat.first, dates) or _DAY_ONE, f"repeat:{repeat.key}:"
            numbers = [int(key.removeprefix(start)) for key in labels if key.startswith(start)]
            for number in range(1, max(numbers, default=1) + 1):
                labels.pop(f"{start}{number}", None)
                order = (first - _DAY_ONE).days + (number - 1) * repeat.every_days
                yield Occasion(f"{start}{number}", f"{repeat.name} {number}", order)
    # What an amendment took out of the protocol was still answered. It has no planned day, so it goes last.
    for key, label in labels.items():
        yield Occasion(key, label, (date.max - _DAY_ONE).days)


def _weeks(
    protocol: Protocol, instrument: str, screening: timedelta, longest: timedelta
) -> Iterator[Occasion]:
    current = protocol.model_copy(update={"superseded": ()})
    for week in diary_weeks(current, instrument, _planned(screening), _DAY_ONE + longest):
        if not week.baseline:
            yield Occasion(f"week:{week.key}", week.label, (week.last - _DAY_ONE).days)
