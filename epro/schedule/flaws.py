"""Faults that a protocol may not gain when it is saved.

They are neither validators nor breaches, as a running study that has one must stay readable and amendable.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from epro.schedule.protocol import Protocol, Repeat, Visit


@dataclass(frozen=True)
class _Flaw:
    # Tells it from others, and stays the same through an edit that has nothing to do with it.
    about: tuple[object, ...]
    problem: str = field(compare=False)


def new_flaws(protocol: Protocol, *earlier: Protocol) -> list[str]:
    """One sentence for each flaw of `protocol` that none of `earlier` has."""
    found = _flaws(protocol)
    known: Counter[_Flaw] = Counter()
    for each in earlier:
        known |= _flaws(each)
    return list(dict.fromkeys(flaw.problem for flaw in found - known))


def _flaws(protocol: Protocol) -> Counter[_Flaw]:
    return Counter([*_repeated_arms(protocol), *_repeated_visits(protocol), *_blank_reasons(protocol)])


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


def _repeated_visits(protocol: Protocol) -> Iterator[_Flaw]:
    for plain, name in _repeats(visit.name for visit in protocol.visits):
        yield _Flaw(("visit", plain), f"There is already a visit called “{name}”.")


def _blank_reasons(protocol: Protocol) -> Iterator[_Flaw]:
    """Any reason lifts the spacing rule, so one of spaces alone would lift it unexplained."""
    parts: list[Visit | Repeat] = [*protocol.visits, *protocol.repeats]
    for part in parts:
        if part.spacing_reason.isspace():
            problem = f"The spacing reason of “{part.name}” is blank. Give a reason, or leave it out."
            yield _Flaw(("reason", part.key), problem)
