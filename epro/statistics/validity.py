"""Whether a score follows other measures, and tells known groups apart."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import sqrt

import numpy as np
from scipy import stats

from epro.statistics.distribution import standard_deviation
from epro.statistics.samples import (
    CONFIDENCE,
    FEWEST_CASES,
    Numbers,
    complete_cases,
    present,
    too_few,
    varies,
)
from epro.statistics.statement import Statement


@dataclass(frozen=True)
class Spearman:
    n: int
    rho: float
    p: float


@dataclass(frozen=True)
class Group:
    """`interval` is the mean's, 95%. `effect_size` is Cohen's d against the group before, if any."""

    name: str
    n: int
    mean: float | Statement
    sd: float | Statement
    interval: tuple[float, float] | Statement
    effect_size: float | Statement | None


@dataclass(frozen=True)
class Anova:
    """One-way. `eta_squared` is the share of the variance that lies between the groups."""

    n: int
    f: float
    df_between: int
    df_within: int
    p: float
    eta_squared: float


@dataclass(frozen=True)
class KnownGroups:
    n: int
    groups: tuple[Group, ...]
    anova: Anova | Statement


def spearman(pairs: Sequence[tuple[float | None, float | None]]) -> Spearman | Statement:
    """Pairs with a gap are left out. Ties take their mean rank."""
    cases = complete_cases(pairs)
    n = len(cases)
    if n < FEWEST_CASES:
        return Statement(too_few("subjects with both scores"), n)
    if not all(map(varies, cases.T)):
        return Statement("One of the scores is the same for everyone.", n)
    result = stats.spearmanr(cases[:, 0], cases[:, 1])
    return Spearman(n, float(result.statistic), float(result.pvalue))


def known_groups(groups: Mapping[str, Iterable[float | None]]) -> KnownGroups:
    """Each group's scores, in the order to show them. An empty group is listed but not compared."""
    samples = {name: present(values) for name, values in groups.items()}
    described = []
    filled: list[Numbers] = []
    for name, sample in samples.items():
        described.append(_group(name, sample, filled[-1] if filled else None))
        if len(sample):
            filled.append(sample)
    return KnownGroups(sum(map(len, filled)), tuple(described), _anova(filled))


def _group(name: str, sample: Numbers, before: Numbers | None) -> Group:
    n = len(sample)
    if not n:
        nobody = Statement("Nobody in this group has the score.", 0)
        return Group(name, 0, nobody, nobody, nobody, nobody)
    mean, sd = float(sample.mean()), standard_deviation(sample)
    effect_size = None if before is None else _cohens_d(before, sample)
    if isinstance(sd, Statement):
        return Group(name, n, mean, sd, sd, effect_size)
    if not varies(sample):
        return Group(
            name, n, mean, 0.0, Statement("Everyone in this group has the same score.", n), effect_size
        )
    margin = float(stats.t.ppf((1 + CONFIDENCE) / 2, n - 1)) * sd / sqrt(n)
    return Group(name, n, mean, sd, (mean - margin, mean + margin), effect_size)


def _cohens_d(before: Numbers, sample: Numbers) -> float | Statement:
    n = len(before) + len(sample)
    if min(len(before), len(sample)) < 2:
        return Statement(too_few("scores in each of the two groups", 2), n)
    if not (varies(before) or varies(sample)):
        return Statement("The scores do not vary within either group.", n)
    pooled = sqrt((len(before) * before.var() + len(sample) * sample.var()) / (n - 2))
    return float(sample.mean() - before.mean()) / pooled


def _anova(samples: list[Numbers]) -> Anova | Statement:
    n = sum(map(len, samples))
    if sum(len(sample) > 1 for sample in samples) < 2:
        return Statement(too_few("groups of 2 or more", 2), n)
    everyone = np.concatenate(samples)
    if not any(varies(sample, among=everyone) for sample in samples):
        return Statement("The scores do not vary within any group.", n)
    # From the sums of squares, which eta squared needs anyway.
    between = float(sum(len(sample) * (sample.mean() - everyone.mean()) ** 2 for sample in samples))
    within = float(sum(len(sample) * sample.var() for sample in samples))
    df_between, df_within = len(samples) - 1, n - len(samples)
    f = between / df_between / (within / df_within)
    p = float(stats.f.sf(f, df_between, df_within))
    return Anova(n, f, df_between, df_within, p, between / (between + within))
