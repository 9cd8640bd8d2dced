"""Whether a scale's items hang together: Cronbach's alpha and corrected item-scale correlations."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from epro.statistics.samples import FEWEST_CASES, Numbers, complete_cases, pearson, too_few, varies
from epro.statistics.statement import Statement

ALPHA_FOR_GROUPS = 0.7
ALPHA_FOR_INDIVIDUALS = 0.9
LEAST_ITEM_CORRELATION = 0.4

_ONE_ITEM = "This needs a scale of at least 2 items."
_TOO_FEW = too_few("forms with an amount for every item")


@dataclass(frozen=True)
class Alpha:
    """`enough_for` judges the raw figure: 0.9 for individuals, 0.7 for groups."""

    n: int
    items: int
    raw: float
    standardised: float | Statement
    enough_for: Literal["individuals", "groups", "neither"]


@dataclass(frozen=True)
class ItemCorrelation:
    """Pearson's r between an item and the sum of its scale's other items. `flagged` is under 0.4."""

    n: int
    r: float
    flagged: bool


def cronbach_alpha(rows: Sequence[Sequence[float | None]] | Numbers) -> Alpha | Statement:
    """A row for each form, a column for each item. Rows with a gap are left out."""
    cases = complete_cases(rows)
    n, items = cases.shape
    if len(rows) and items < 2:
        return Statement(_ONE_ITEM, n)
    if n < FEWEST_CASES:
        return Statement(_TOO_FEW, n)
    raw = _alpha(cases)
    if isinstance(raw, Statement):
        return raw
    standardised: float | Statement = Statement("An item has the same answer on every form.", n)
    if all(map(varies, cases.T)):
        standardised = _alpha((cases - cases.mean(axis=0)) / cases.std(axis=0))
    if _reaches(raw, ALPHA_FOR_INDIVIDUALS):
        return Alpha(n, items, raw, standardised, "individuals")
    return Alpha(n, items, raw, standardised, "groups" if _reaches(raw, ALPHA_FOR_GROUPS) else "neither")


def item_correlations(rows: Numbers) -> list[ItemCorrelation | Statement]:
    """One for each column, on the rows that have no gap."""
    items = rows.shape[1]
    cases = complete_cases(rows)
    if items < 2 or len(cases) < FEWEST_CASES:
        return [Statement(_ONE_ITEM if items < 2 else _TOO_FEW, len(cases))] * items
    total = cases.sum(axis=1)
    return [_corrected(item, total) for item in cases.T]


def _alpha(cases: Numbers) -> float | Statement:
    n, items = cases.shape
    total = cases.sum(axis=1)
    if not varies(total, among=cases):
        return Statement("The items add up to the same on every form.", n)
    return float(items / (items - 1) * (1 - np.var(cases, axis=0).sum() / np.var(total)))


def _corrected(item: Numbers, total: Numbers) -> ItemCorrelation | Statement:
    if not varies(item):
        return Statement("Every answer to this item is the same.", len(item))
    if not varies(total - item, among=np.append(total, item)):
        return Statement("The other items add up to the same on every form.", len(item))
    r = pearson(item, total - item)
    return ItemCorrelation(len(item), r, flagged=not _reaches(r, LEAST_ITEM_CORRELATION))


def _reaches(figure: float, threshold: float) -> bool:
    """A figure that is exactly at the threshold on paper may be a hair under it as a float."""
    return round(figure, 12) >= threshold
