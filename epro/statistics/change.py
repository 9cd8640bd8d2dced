"""Change from baseline in one group: its mean, its size against the spread, and its tie to an anchor."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum, sqrt

import numpy as np
from scipy import stats

from epro.statistics.statement import Statement

CONFIDENCE = 0.95
USABLE_ANCHOR = 0.3
NOBODY = "Nobody has both a baseline and a score here."
_ONLY_ONE = "One participant is too few for a spread."


@dataclass(frozen=True)
class Estimate:
    n: int
    value: float
    # The 95% interval.
    interval: tuple[float, float] | Statement


@dataclass(frozen=True)
class Correlation:
    n: int
    rho: float
    p: float


def mean(values: Sequence[float]) -> Estimate | Statement:
    """With Student's interval."""
    n = len(values)
    if not n:
        return Statement(NOBODY, 0)
    centre, spread = fsum(values) / n, _positive_deviation(values, "change")
    if isinstance(spread, Statement):
        return Estimate(n, centre, spread)
    margin = float(stats.t.ppf((1 + CONFIDENCE) / 2, n - 1)) * spread / sqrt(n)
    return Estimate(n, centre, (centre - margin, centre + margin))


def deviation(values: Sequence[float]) -> float | Statement:
    if len(values) < 2:
        return Statement(_ONLY_ONE if values else NOBODY, len(values))
    # Rounding would give equal thirds a spread of 1e-16, and so an enormous effect size.
    return 0.0 if min(values) == max(values) else float(np.std(values, ddof=1))


def _positive_deviation(values: Sequence[float], what: str) -> float | Statement:
    return deviation(values) or Statement(f"Every {what} is the same.", len(values))


def effect_size(changes: Sequence[float], baselines: Sequence[float]) -> float | Statement:
    """The mean change over the standard deviation of the same participants' baselines."""
    return _mean_over(changes, _positive_deviation(baselines, "baseline"))


def standardised_response_mean(changes: Sequence[float]) -> float | Statement:
    return _mean_over(changes, _positive_deviation(changes, "change"))


def _mean_over(changes: Sequence[float], spread: float | Statement) -> float | Statement:
    return spread if isinstance(spread, Statement) else fsum(changes) / len(changes) / spread


def share(count: int, n: int) -> Estimate | Statement:
    """With Wilson's interval."""
    if not n:
        return Statement(NOBODY, 0)
    low, high = stats.binomtest(count, n).proportion_ci(CONFIDENCE, method="wilson")
    return Estimate(n, count / n, (float(low), float(high)))


def cumulative(values: Sequence[float]) -> tuple[list[float], list[float]]:
    """Each distinct value, rising, and the share of values that are at or below it."""
    distinct, counts = np.unique(np.asarray(values, dtype=float), return_counts=True)
    return distinct.tolist(), (np.cumsum(counts) / max(len(values), 1)).tolist()


def anchor_correlation(changes: Sequence[float], ratings: Sequence[float]) -> Correlation | Statement:
    """Spearman's, because a rating is a rank."""
    n = len(changes)
    if n < 3:
        return Statement("A correlation needs at least 3 participants with a change and a rating.", n)
    for what, values in (("change", changes), ("rating", ratings)):
        if min(values) == max(values):
            return Statement(f"Every {what} is the same.", n)
    result = stats.spearmanr(changes, ratings)
    return Correlation(n, float(result.statistic), float(result.pvalue))


def c_statistic(treated: Sequence[float], controls: Sequence[float]) -> Estimate | Statement:
    """The chance that a treated value is above a control's, a tie counting half, with DeLong's interval."""
    m, n = len(treated), len(controls)
    if not m or not n:
        return Statement("Both arms need someone with a baseline and a score here.", m + n)
    pooled = stats.rankdata([*treated, *controls])
    # For each participant, the share of the other arm that they are above.
    above_controls = (pooled[:m] - stats.rankdata(treated)) / n
    above_treated = (pooled[m:] - stats.rankdata(controls)) / m
    value = float(above_controls.mean())
    if min(m, n) < 2:
        return Estimate(m + n, value, Statement("An interval needs 2 participants in each arm.", m + n))
    if not np.ptp(above_controls) and not np.ptp(above_treated):
        why = "There is no interval when every pair compares alike."
        return Estimate(m + n, value, Statement(why, m + n))
    error = sqrt(above_controls.var(ddof=1) / m + above_treated.var(ddof=1) / n)
    margin = float(stats.norm.ppf((1 + CONFIDENCE) / 2)) * error
    return Estimate(m + n, value, (max(value - margin, 0.0), min(value + margin, 1.0)))
