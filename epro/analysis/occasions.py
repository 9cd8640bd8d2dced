"""The moments of a protocol at which participants can be compared with one another."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Count, Max, Min

from epro.responses.models import Assessment
from epro.schedule.anchors import Anchors, Dated, imagined, resolve
from epro.schedule.protocol import LONGEST_STUDY_DAYS, Protocol
from epro.schedule.weeks import WEEK, diary_weeks
from epro.studies.models import Study
from epro.studies.questionnaires import definitions_of

BASELINE = "baseline"
# Any date will do: only distances from it are used.
_DAY_ONE = date(2001, 1, 1)
_BETWEEN_EVENTS = timedelta(days=LONGEST_STUDY_DAYS)


@dataclass(frozen=True, slots=True)
class Occasion:
    # "baseline", "visit:KEY", "visit:KEY:N" for the Nth time of one that repeats with an event,
    # "repeat:KEY:N" or "week:PERIOD:N".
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
        once = held.filter(occurrence=0).exclude(kind=Assessment.Kind.UNSCHEDULED)
        labels = {
            key_of_slot(slot): label
            for slot, label in once.values_list("slot", "label").distinct().order_by("slot", "label")
        }
        # Without those that are still to come, which are the last.
        repeated = held.filter(occurrence__gt=0).values_list("visit", "participant")
        times: dict[str, tuple[int, str]] = {}
        for visit, _, count, label in repeated.annotate(Count("pk"), Max("label")):
            times[visit] = max(times.get(visit, (0, "")), (count, label))
        found = list(_forms(protocol, instrument, labels, times))
    has_baseline = definition.at_baseline and protocol.uses_day_one
    baseline = [Occasion(BASELINE, "Baseline", 0)] if has_baseline else []
    return baseline + sorted(found, key=lambda each: each.order)


def key_of_slot(slot: str) -> str:
    """A visit's slot ends with the instrument, which its occasion leaves out."""
    return slot.rpartition(":")[0] if slot.startswith("visit:") else slot


def nth_key(visit: str, place: int) -> str:
    """For a visit that repeats with an event: each participant's first by date, their second, and so on."""
    return f"visit:{visit}:{place}"


def _planned(protocol: Protocol, screening: timedelta) -> Anchors:
    """An event has no planned day. Unless it is Day 1, what counts from it comes after all that has one."""
    enrolled_on = _DAY_ONE - screening if protocol.uses_day_one else _DAY_ONE
    fixed = imagined(protocol, enrolled_on, _DAY_ONE).values()
    events = tuple(
        Dated(each.key, 1, _DAY_ONE if each.marks == "day_one" else max(fixed) + place * _BETWEEN_EVENTS)
        for place, each in enumerate(protocol.events, 1)
    )
    return Anchors(enrolled_on=enrolled_on, day_one=_DAY_ONE, events=events)


def _forms(
    protocol: Protocol, instrument: str, labels: dict[str, str], times: Mapping[str, tuple[int, str]]
) -> Iterator[Occasion]:
    """`times` has, for a visit that repeats with an event, the most that anyone has had, and its label."""
    anchors, times = _planned(protocol, 2 * WEEK), dict(times)
    dates = anchors.dates(protocol)
    for visit, on, repeats in anchors.visits(_for_everyone(protocol)):
        if instrument not in visit.forms:
            continue
        order = (on - _DAY_ONE).days
        if not repeats:
            labels.pop(f"visit:{visit.key}", None)
            yield Occasion(f"visit:{visit.key}", visit.name, order)
            continue
        for place in range(1, times.pop(visit.key, (1, ""))[0] + 1):
            yield Occasion(nth_key(visit.key, place), f"{visit.name}, time {place}", order + place)
    for key, (most, label) in times.items():
        labels |= {nth_key(key, place): f"{label}, time {place}" for place in range(1, most + 1)}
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


def _for_everyone(protocol: Protocol) -> Protocol:
    """With every cohort's parts, and with no event ending any of them."""
    events = tuple(each.model_copy(update={"cancels_rest": False}) for each in protocol.events)
    return protocol.model_copy(update={"cohorts": (), "events": events})


def _weeks(
    protocol: Protocol, instrument: str, screening: timedelta, longest: timedelta
) -> Iterator[Occasion]:
    current = _for_everyone(protocol).model_copy(update={"superseded": ()})
    anchors = _planned(protocol, screening)
    # Such a period has as many weeks as anyone has had.
    until_an_event = {each.key for each in current.diaries if current.event_behind(each.last)}
    for week in diary_weeks(current, instrument, anchors, _DAY_ONE + longest):
        period, _, number = week.key.partition(":")
        if not week.baseline and not (period in until_an_event and int(number) > longest / WEEK + 1):
            yield Occasion(f"week:{week.key}", week.label, (week.last - _DAY_ONE).days)
