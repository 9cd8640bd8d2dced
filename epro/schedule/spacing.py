"""Where a repeating form comes too close to the same questionnaire at a visit or in another repeat."""

from collections.abc import Iterator, Mapping
from datetime import date
from itertools import combinations, product

from epro.instruments.definition import Definition
from epro.schedule.anchors import imagined, offset_from
from epro.schedule.protocol import LONGEST_STUDY_DAYS, Protocol, Repeat, Visit, start_of

_ANY_DATE = date(2000, 1, 1)


def share_participants(one: Visit | Repeat, other: Visit | Repeat) -> bool:
    return not (one.cohorts and other.cohorts) or not set(one.cohorts).isdisjoint(other.cohorts)


def clashes(
    protocol: Protocol, definitions: Mapping[str, Definition]
) -> Iterator[tuple[tuple[str, ...], str]]:
    """What each is about, and a sentence. Day 1 is taken as the day of enrolment. Events are left out."""
    dates = imagined(protocol, _ANY_DATE, _ANY_DATE)

    def first_day(part: Visit | Repeat) -> int:
        return (offset_from(dates[start_of(part).anchor], start_of(part)) - _ANY_DATE).days

    def is_bound(part: Visit | Repeat) -> bool:
        event = protocol.event_behind(start_of(part))
        return not part.spacing_reason and (not event or event.marks == "day_one")

    for form in dict.fromkeys(repeat.instrument for repeat in protocol.repeats):
        if not (spacing := definitions[form].spacing_days):
            continue
        repeats = [each for each in protocol.repeats if each.instrument == form and is_bound(each)]
        visits = [each for each in protocol.visits if form in each.forms and is_bound(each)]
        pairs: list[tuple[Repeat, Visit | Repeat]] = [*product(repeats, visits), *combinations(repeats, 2)]
        for repeat, other in (pair for pair in pairs if share_participants(*pair)):
            rounds = _days(repeat, first_day(repeat))
            gap = min(_distance(day, rounds) for day in _days(other, first_day(other)))
            if gap < spacing:
                yield (
                    (form, repeat.key, type(other).__name__, other.key),
                    f"{definitions[form].short_name} must be at least {spacing} days apart, or its recall "
                    f"periods overlap, but “{other.name}” is {gap} days from a round of “{repeat.name}”. "
                    "Change that, or say why it is needed.",
                )


def _days(part: Visit | Repeat, first: int) -> range:
    if isinstance(part, Visit):
        return range(first, first + 1)
    return range(first, first + LONGEST_STUDY_DAYS, part.every_days)[: part.times]


def _distance(day: int, rounds: range) -> int:
    nearest = min(max(round((day - rounds.start) / rounds.step), 0), len(rounds) - 1)
    return abs(day - rounds[nearest])
