"""Whether a score stays the same when it is measured again."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite, sqrt

import numpy as np
from scipy import stats

from epro.statistics.samples import CONFIDENCE, FEWEST_CASES, complete_cases, too_few, varies
from epro.statistics.statement import Statement


@dataclass(frozen=True)
class Icc:
    """ICC(2,1): two-way random effects, absolute agreement, a single measurement. The interval is 95%."""

    n: int
    value: float
    interval: tuple[float, float] | Statement


@dataclass(frozen=True)
class Retest:
    """`sd` is that of the first occasion. `sem` is sd * sqrt(1 - ICC)."""

    n: int
    first_mean: float
    second_mean: float
    mean_change: float
    sd: float
    icc: Icc | Statement
    sem: float | Statement
    half_sd: float | Statement


def icc(rows: Sequence[Sequence[float | None]]) -> Icc | Statement:
    """A row for each subject, a column for each occasion or judge. Rows with a gap are left out."""
    cases = complete_cases(rows)
    n, k = cases.shape
    if n < FEWEST_CASES or k < 2:
        return Statement(too_few("subjects with a score on each occasion"), n)
    if not any(map(varies, cases.T)):
        return Statement("Everyone has the same score.", n)
    centred = cases - cases.mean()
    by_subject, by_occasion = centred.mean(axis=1, keepdims=True), centred.mean(axis=0)
    subjects = k * float(np.square(by_subject).sum()) / (n - 1)
    occasions = n * float(np.square(by_occasion).sum()) / (k - 1)
    error = float(np.square(centred - by_subject - by_occasion).sum()) / ((n - 1) * (k - 1))
    value = (subjects - error) / (subjects + (k - 1) * error + k * (occasions - error) / n)
    if value > 1 - 1e-12:
        return Icc(n, 1.0, Statement("The scores agree exactly, so there is no interval.", n))
    return Icc(n, value, _interval(value, n, k, subjects, occasions, error))


def retest(pairs: Sequence[tuple[float | None, float | None]]) -> Retest | Statement:
    """A subject's first and second score in each pair. Pairs with a gap are left out."""
    cases = complete_cases(pairs)
    n = len(cases)
    if n < FEWEST_CASES:
        return Statement(too_few("subjects with a score on both occasions"), n)
    first, second = cases.T
    sd = float(first.std(ddof=1))
    agreement = icc(pairs)
    half_sd = sd / 2 if varies(first) else Statement("Everyone has the same first score.", n)
    sem: float | Statement
    if isinstance(agreement, Statement) or isinstance(half_sd, Statement):
        sem = half_sd
    elif agreement.value < 0:
        sem = Statement("The ICC is negative, so it gives no standard error of measurement.", n)
    else:
        sem = sd * sqrt(1 - agreement.value)
    change = float((second - first).mean())
    return Retest(n, float(first.mean()), float(second.mean()), change, sd, agreement, sem, half_sd)


def _interval(
    value: float, n: int, k: int, subjects: float, occasions: float, error: float
) -> tuple[float, float] | Statement:
    """McGraw and Wong's interval from the three mean squares, with Satterthwaite's degrees of freedom."""
    none = Statement("The scores vary too little between subjects to give an interval.", n)
    from_occasions = k * value * occasions
    from_error = (n * (1 - value) + k * value * (n - 1)) * error
    spread = from_occasions**2 / (k - 1) + from_error**2 / ((n - 1) * (k - 1))
    if not spread or subjects <= 1e-12 * error:
        return none
    freedom = (from_occasions + from_error) ** 2 / spread
    upper_tail = (1 + CONFIDENCE) / 2
    below, above = (
        float(stats.f.ppf(upper_tail, n - 1, freedom)),
        float(stats.f.ppf(upper_tail, freedom, n - 1)),
    )
    rest = k * occasions + (k * n - k - n) * error
    low = n * (subjects - below * error) / (below * rest + n * subjects)
    high = n * (above * subjects - error) / (rest + n * above * subjects)
    return (low, high) if isfinite(low) and low <= value <= high else none
