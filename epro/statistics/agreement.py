"""How far two ratings of the same cases agree, on the four NYHA classes.

Plain arithmetic, so that a page can show it without loading NumPy.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import TypeVar

from epro.errors import Refused
from epro.statistics.statement import Statement

CLASSES = (1, 2, 3, 4)
_Z_95 = 1.959963984540054
_CELLS = list(product(range(len(CLASSES)), repeat=2))

Case = TypeVar("Case")


@dataclass(frozen=True)
class Agreement:
    n: int
    # The first rating's class gives the row, and the second's the column.
    counts: tuple[tuple[int, ...], ...]
    # A share from 0 to 1, and its 95% Wald interval, cut off at 0 and 1.
    exact: float
    exact_low: float
    exact_high: float
    # Linearly weighted.
    kappa: float | Statement
    # Cases above the diagonal less those below, over n: positive if the second rating is the higher.
    bias: float

    @property
    def rows_with_totals(self) -> list[tuple[tuple[int, ...], int]]:
        return [(row, sum(row)) for row in self.counts]

    @property
    def column_totals(self) -> list[int]:
        return [sum(column) for column in zip(*self.counts, strict=True)]


@dataclass(frozen=True)
class Comparison:
    rows: str
    columns: str
    result: Agreement | Statement


def agreement_of(pairs: Iterable[tuple[int, int]]) -> Agreement | Statement:
    """Each pair is one case's first and second rating."""
    tally = Counter(pairs)
    for rating in (each for pair in tally for each in pair):
        if rating not in CLASSES:
            raise Refused(f"A class is 1, 2, 3 or 4, not {rating}.")
    return agreement_in([[tally[row, column] for column in CLASSES] for row in CLASSES])


def agreement_in(counts: Sequence[Sequence[int]]) -> Agreement | Statement:
    """From a table of 4 rows and 4 columns."""
    n = sum(map(sum, counts))
    if n < 2:
        return Statement("Fewer than 2 cases have both ratings.", n)
    exact = sum(counts[row][column] for row, column in _CELLS if row == column) / n
    margin = _Z_95 * math.sqrt(exact * (1 - exact) / n)
    above = sum(counts[row][column] for row, column in _CELLS if column > row)
    below = sum(counts[row][column] for row, column in _CELLS if column < row)
    return Agreement(
        n=n,
        counts=tuple(map(tuple, counts)),
        exact=exact,
        exact_low=max(0.0, exact - margin),
        exact_high=min(1.0, exact + margin),
        kappa=_weighted_kappa(counts, n),
        bias=(above - below) / n,
    )


def shared_cases(first: Mapping[Case, int], second: Mapping[Case, int]) -> Agreement | Statement:
    """Over the cases that both have rated."""
    return agreement_of((rating, second[case]) for case, rating in first.items() if case in second)


def between_raters(ratings: Mapping[str, Mapping[Case, int]]) -> list[Comparison]:
    """Every pair of raters, from each one's class by case. The earlier of a pair gives the rows."""
    return [
        Comparison(first, second, shared_cases(ratings[first], ratings[second]))
        for first, second in combinations(ratings, 2)
    ]


def _weighted_kappa(counts: Sequence[Sequence[int]], n: int) -> float | Statement:
    rows, columns = [sum(row) for row in counts], [sum(column) for column in zip(*counts, strict=True)]
    apart = sum(abs(row - column) * counts[row][column] for row, column in _CELLS)
    apart_by_chance = sum(abs(row - column) * rows[row] * columns[column] for row, column in _CELLS)
    if apart_by_chance == 0:
        return Statement("Every rating is the same class, so there is no kappa.", n)
    return 1 - n * apart / apart_by_chance
