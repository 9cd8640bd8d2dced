"""Faults that a protocol may not gain when it is saved.

They are neither validators nor breaches, as a running study that has one must stay readable and amendable.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from epro.instruments.definition import Definition, Score
from epro.schedule.details import RESERVED
from epro.schedule.editing import cohorts_with, scheduled_parts
from epro.schedule.protocol import (
    DAY_ONE,
    LONGEST_STUDY_DAYS,
    DiaryPeriod,
    Offset,
    Protocol,
    Repeat,
    Scheduled,
    Visit,
    start_of,
)
from epro.schedule.size import excesses
from epro.schedule.spacing import clashes
from epro.tables.columns import heading_key


@dataclass(frozen=True)
class _Flaw:
    # Tells it from others, and stays the same through an edit that has nothing to do with it.
    about: tuple[object, ...]
    problem: str = field(compare=False)


def new_flaws(protocol: Protocol, *earlier: Protocol, definitions: Mapping[str, Definition]) -> list[str]:
    """One sentence for each flaw of `protocol` that none of `earlier` has."""
    found = _flaws(protocol, definitions)
    known: Counter[_Flaw] = Counter()
    for each in earlier:
        known |= _flaws(each, definitions)
    return [*dict.fromkeys(flaw.problem for flaw in found - known), *excesses(protocol, *earlier)]


def largest_threshold(score: Score) -> float:
    """Nobody can change by more than the score's range."""
    return score.maximum - score.minimum


def _flaws(protocol: Protocol, definitions: Mapping[str, Definition]) -> Counter[_Flaw]:
    return Counter(
        [
            *_repeated_arms(protocol),
            *_repeated_names(protocol),
            *_blank_reasons(protocol),
            *_thresholds_out_of_reach(protocol, definitions),
            *_close_repeats(protocol, definitions),
            *_distant_offsets(protocol),
            *_parts_for_nobody(protocol),
            *_idle_spares(protocol),
            *_needs_of_day_one(protocol),
            *_clashing_details(protocol),
            *_faulty_entry_rules(protocol, definitions),
        ]
    )


def _repeats(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each name that reads like an earlier one, as it is compared and as it is written."""
    seen = set()
    for name in names:
        if (plain := name.strip().casefold()) in seen:
            yield plain, name
        seen.add(plain)


def _repeated_arms(protocol: Protocol) -> Iterator[_Flaw]:
    for plain, _ in _repeats(protocol.arms):
        yield _Flaw(("arm", plain), "Name each arm once.")


def _repeated_names(protocol: Protocol) -> Iterator[_Flaw]:
    for what, names in (
        ("a visit", [visit.name for visit in protocol.visits]),
        ("an event", [event.name for event in protocol.events]),
        ("a cohort", list(protocol.cohorts)),
    ):
        for plain, name in _repeats(names):
            yield _Flaw((what, plain), f"There is already {what} called “{name}”.")


def _blank_reasons(protocol: Protocol) -> Iterator[_Flaw]:
    """Any reason lifts the spacing rule, so one of spaces alone would lift it unexplained."""
    parts: list[Visit | Repeat] = [*protocol.visits, *protocol.repeats]
    for part in parts:
        if part.spacing_reason.isspace():
            problem = f"The spacing reason of “{part.name}” is blank. Give a reason, or leave it out."
            yield _Flaw(("reason", part.key), problem)


def _thresholds_out_of_reach(protocol: Protocol, definitions: Mapping[str, Definition]) -> Iterator[_Flaw]:
    for form, definition in definitions.items():
        for score in definition.scores:
            threshold, largest = protocol.thresholds.get(form, {}).get(score.name), largest_threshold(score)
            if threshold and threshold > largest:
                what = f"The threshold for “{score.label}” of {definition.short_name}"
                problem = f"{what} cannot be above {largest:g}, the score's whole range."
                yield _Flaw(("threshold", form, score.name, threshold), problem)


def _close_repeats(protocol: Protocol, definitions: Mapping[str, Definition]) -> Iterator[_Flaw]:
    # An earlier protocol may repeat a questionnaire that the study no longer has.
    repeats = tuple(each for each in protocol.repeats if each.instrument in definitions)
    for about, problem in clashes(protocol.model_copy(update={"repeats": repeats}), definitions):
        yield _Flaw(("spacing", *about), problem)


def _offsets(part: Scheduled) -> list[Offset]:
    return [part.first, part.last] if isinstance(part, DiaryPeriod) else [start_of(part)]


def _distant_offsets(protocol: Protocol) -> Iterator[_Flaw]:
    for part in scheduled_parts(protocol):
        if any(abs(offset.usual_days) > LONGEST_STUDY_DAYS for offset in _offsets(part)):
            yield _Flaw(("far", part.key), f"“{part.name}” is more than 10 years from what it counts from.")


def _parts_for_nobody(protocol: Protocol) -> Iterator[_Flaw]:
    for part in scheduled_parts(protocol) if protocol.cohorts else ():
        if not cohorts_with(protocol, part):
            problem = f"Nobody would have “{part.name}”: it counts from a visit that is for another cohort."
            yield _Flaw(("nobody", part.key), problem)


def _idle_spares(protocol: Protocol) -> Iterator[_Flaw]:
    for event in protocol.events:
        if event.spares and not event.cancels_rest:
            problem = f"“{event.name}” does not cancel the rest of the schedule, so it has nothing to spare."
            yield _Flaw(("spares", event.key), problem)


def _needs_of_day_one(protocol: Protocol) -> Iterator[_Flaw]:
    if protocol.uses_day_one:
        return
    parts = (each for each in scheduled_parts(protocol) if any(o.anchor == DAY_ONE for o in _offsets(each)))
    needs = [f"count “{part.name}” from it" for part in parts]
    needs += [f"let “{event.name}” set it" for event in protocol.events if event.marks == "day_one"]
    if protocol.starts_in_screening:
        needs.append("keep participants in screening until then")
    if protocol.late_baseline_days:
        needs.append("have a late baseline")
    for need in needs:
        yield _Flaw(("day 1", need), f"A study without Day 1 cannot {need}.")


def _clashing_details(protocol: Protocol) -> Iterator[_Flaw]:
    """A sheet may head a detail's column with its key or its name."""
    taken: dict[str, str] = {}
    for detail in protocol.details:
        for plain, heading in {heading_key(each): each for each in (detail.key, detail.name)}.items():
            if plain in RESERVED:
                problem = (
                    f"The enrolment sheet already has a column “{heading}”. Call the detail something else."
                )
                yield _Flaw(("column", plain), problem)
            elif plain in taken:
                yield _Flaw(("column", plain), f"“{heading}” reads like the detail “{taken[plain]}”.")
            taken[plain] = detail.name


def _faulty_entry_rules(protocol: Protocol, definitions: Mapping[str, Definition]) -> Iterator[_Flaw]:
    seen = set()
    for rule in protocol.entry_rules:
        if not (definition := definitions.get(rule.instrument)):
            problem = f"The protocol has an entry rule for “{rule.instrument}” but does not schedule it."
        elif rule.key in seen:
            problem = f"There is already an entry rule on “{rule.subject(definition)}”. Edit that one."
        else:
            problem = rule.fault(definition)
        if problem:
            yield _Flaw(("entry rule", rule), problem)
        seen.add(rule.key)
