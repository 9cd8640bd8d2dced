"""The study's own ways to group participants: by cohort, and by each coded detail."""

from collections.abc import Sequence
from contextlib import suppress
from statistics import median
from typing import TYPE_CHECKING, NamedTuple

from epro.schedule.details import Detail
from epro.schedule.protocol import Protocol

if TYPE_CHECKING:
    from epro.analysis.observations import Subject

COHORT = "cohort"


class Grouping(NamedTuple):
    key: str
    label: str
    # In the protocol's order.
    names: tuple[str, ...]
    detail: Detail | None = None

    def split(self, subjects: Sequence["Subject"]) -> tuple[list[str], list[str]]:
        """The groups' names, and each subject's, which is empty if they have none."""
        detail = self.detail
        values = [each.details.get(detail.key, "") if detail else each.cohort for each in subjects]
        if detail and detail.kind == "number":
            return _at_the_median(values)
        return list(dict.fromkeys([*self.names, *sorted(set(values) - {""})])), values


def groupings_of(protocol: Protocol) -> dict[str, Grouping]:
    found = [Grouping(COHORT, "cohort", protocol.cohorts)] if protocol.cohorts else []
    found += [
        Grouping(f"detail_{each.key}", each.name, each.choices, each)
        for each in protocol.details
        if not each.identifying and each.kind in ("choice", "number")
    ]
    return {each.key: each for each in found}


def _at_the_median(values: list[str]) -> tuple[list[str], list[str]]:
    numbers = list(map(_number, values))
    if not (known := [each for each in numbers if each is not None]):
        return [], [""] * len(values)
    middle = median(known)
    names = [f"Up to {middle:g}", f"Over {middle:g}"]
    return names, ["" if each is None else names[each > middle] for each in numbers]


def _number(value: str) -> float | None:
    # An amendment can have changed the detail's kind.
    with suppress(ValueError):
        return float(value)
    return None
