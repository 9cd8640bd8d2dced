"""From values with gaps to the arrays that figures are worked out on."""

from collections.abc import Iterable, Sequence
from math import isfinite

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]

FEWEST_CASES = 3
CONFIDENCE = 0.95

# Sums of thirds that are equal on paper differ by about 1e-16 of their size. That is not variance.
_ROUNDING = 1e-9


def present(values: Iterable[float | None]) -> Numbers:
    return np.array([value for value in values if value is not None and isfinite(value)], dtype=float)


def complete_cases(rows: Sequence[Sequence[float | None]] | Numbers) -> Numbers:
    """The rows that have no gap, as a matrix. A gap is None or NaN."""
    if not len(rows):
        return np.empty((0, 0))
    matrix = np.array(rows, dtype=float)
    complete: Numbers = matrix[np.isfinite(matrix).all(axis=1)]
    return complete


def varies(values: Numbers, *, among: Numbers | None = None) -> bool:
    """Whether the values differ by more than rounding. `among` is what they were worked out from."""
    if not values.size:
        return False
    size = float(np.abs(values if among is None else among).max())
    return float(np.ptp(values)) > _ROUNDING * max(size, _ROUNDING)


def pearson(first: Numbers, second: Numbers) -> float:
    """Both must vary."""
    return float(np.corrcoef(first, second)[0, 1])


def too_few(what: str, fewest: int = FEWEST_CASES) -> str:
    return f"Too few cases: this needs at least {fewest} {what}."
