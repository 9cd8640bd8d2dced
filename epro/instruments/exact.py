"""Arithmetic on stored scores without floating-point drift.

Scores are ratios of small whole numbers. As floats, 13/3 - 7/3 is just under 2, which would miss a
threshold of 2.
"""

from fractions import Fraction
from functools import lru_cache

_LARGEST_DENOMINATOR = 1_000_000


@lru_cache(maxsize=4096)
def as_fraction(value: float) -> Fraction:
    """The simple ratio that rounds to this float or, if there is none, the float's own value."""
    simple = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
    return simple if float(simple) == value else Fraction(value)


def difference(value: float, other: float) -> float:
    return float(as_fraction(value) - as_fraction(other))
