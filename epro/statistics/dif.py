"""Differential item functioning: do groups with the same score answer an item differently?"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

from epro.statistics.statement import Statement

SIGNIFICANCE = 0.05
LEAST_GAIN = 0.02
SMALLEST_GROUP = 10
# Small groups make the tests flag too many sound items, so an average under this brings a caution.
AMPLE_GROUP = 50
MOST_GROUPS = 100
# Enough for a visual scale of 0 to 100.
MOST_OPTIONS = 101
_MOST_NAMED = 20


@dataclass(frozen=True)
class Step:
    """The likelihood-ratio test of a model against a smaller one."""

    chi_squared: float
    df: int
    p: float
    # Nagelkerke's, of the larger model, and what it gains on the smaller.
    r_squared: float
    gain: float


@dataclass(frozen=True)
class Dif:
    n: int
    # Cases by group: those compared, and those left out.
    groups: dict[str, int]
    left_out: dict[str, int]
    # The score against no predictor; adding the group; adding their interaction.
    score: Step
    group: Step
    interaction: Step
    # Group and interaction together, against the score alone.
    overall: Step
    flagged: bool
    # Of a flagged item: the step that gains more.
    kind: Literal["uniform", "non-uniform"] | None
    # Of uniform DIF: the group whose answers count most, at the same score.
    highest: str | None
    # Sentences to show beside the figures: who was left out and why, and any caution.
    notes: tuple[str, ...]


class _Case(NamedTuple):
    value: float
    score: float


def item_dif(
    values: Iterable[float | None], scores: Iterable[float | None], groups: Iterable[str | None]
) -> Dif | Statement:
    """One entry for each participant in all three. A case with None, NaN or an empty group is skipped."""
    found: dict[str, list[_Case]] = defaultdict(list)
    for value, score, group in zip(values, scores, groups, strict=True):
        if group and value is not None and score is not None and math.isfinite(value + score):
            # Rounding error must not make equal scores look different.
            found[group].append(_Case(round(float(value), 9), round(float(score), 9)))
    small = [name for name in sorted(found) if len(found[name]) < SMALLEST_GROUP]
    flat = [name for name in sorted(found.keys() - small) if len({case.score for case in found[name]}) == 1]
    compared = {name: found[name] for name in sorted(found.keys() - small - set(flat))}
    if len(compared) < 2:
        why = f"Fewer than 2 groups have {SMALLEST_GROUP} or more cases and scores that vary."
        return Statement(why, sum(map(len, found.values())))
    n = sum(map(len, compared.values()))
    if obstacle := _obstacle(compared):
        return Statement(obstacle, n)

    from epro.statistics.dif_models import fit_models

    fits = fit_models(list(compared.values()))
    if fits is None:
        return Statement("The models did not converge.", n)
    on_score, on_group, interaction, overall = _steps(fits.log_likelihoods, len(compared), n)
    flagged = overall.p < SIGNIFICANCE and overall.gain > LEAST_GAIN
    uniform = flagged and on_group.gain >= interaction.gain
    omitted = {f"with fewer than {SMALLEST_GROUP} cases": small, "as every score is the same": flat}
    notes = [f"Left out, {why}: {_listed(names)}." for why, names in omitted.items() if names]
    return Dif(
        n=n,
        groups={name: len(cases) for name, cases in compared.items()},
        left_out={name: len(found[name]) for name in small + flat},
        score=on_score,
        group=on_group,
        interaction=interaction,
        overall=overall,
        flagged=flagged,
        kind=("uniform" if uniform else "non-uniform") if flagged else None,
        highest=max(zip(fits.shifts, compared, strict=True))[1] if uniform else None,
        notes=(*notes, *_cautions(compared)),
    )


def _obstacle(groups: Mapping[str, Sequence[_Case]]) -> str:
    cases = [case for each in groups.values() for case in each]
    options = {case.value for case in cases}
    if len(groups) > MOST_GROUPS:
        return f"There are {len(groups)} groups, and at most {MOST_GROUPS} can be compared."
    if len(options) == 1:
        return "Every answer is the same."
    if len(set(cases)) == len(options) == len({case.score for case in cases}):
        return "The score follows from this item alone, so there is nothing to match the groups on."
    if len(options) > MOST_OPTIONS:
        return f"The item has {len(options)} different values, and the models take at most {MOST_OPTIONS}."
    if _in_order(cases):
        return "The score sorts the answers perfectly, so the models cannot converge."
    if all(map(_in_order, groups.values())):
        return "The group and the score together sort the answers perfectly, so the models cannot converge."
    return ""


def _in_order(cases: Sequence[_Case]) -> bool:
    """Whether no two options overlap in score, which lets a slope grow without end."""
    return any(
        all(first <= second for (_, first), (_, second) in pairwise(sorted(signed)))
        for signed in ({(value, sign * score) for value, score in cases} for sign in (1, -1))
    )


def _cautions(groups: Mapping[str, Sequence[_Case]]) -> Iterator[str]:
    uses = Counter(case.value for cases in groups.values() for case in cases)
    others = uses.total() - max(uses.values())
    if uses.total() < AMPLE_GROUP * len(groups):
        yield f"The groups average fewer than {AMPLE_GROUP} cases, so the p values are rough."
    elif others < SMALLEST_GROUP * len(groups):
        yield f"All but {others} of the answers are the same, so the p values are rough."
    # These groups' own coefficients are infinite. The likelihood still has a limit, so the tests stand.
    ends = {min(uses), max(uses)}
    separated = [
        name for name, cases in groups.items() if {case.value for case in cases} <= ends and _in_order(cases)
    ]
    if separated:
        yield f"The models predict the answers of {_listed(separated)} exactly, so the p values are rough."


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def _steps(log_likelihoods: Sequence[float], groups: int, n: int) -> tuple[Step, Step, Step, Step]:
    from scipy.special import chdtrc

    null, score, group, interaction = log_likelihoods

    def r_squared(model: float) -> float:
        return abs(math.expm1(2 * (null - model) / n) / math.expm1(2 * null / n))

    def step(smaller: float, larger: float, df: int) -> Step:
        chi_squared = 2 * (larger - smaller)
        gain = r_squared(larger) - r_squared(smaller)
        return Step(chi_squared, df, float(chdtrc(df, chi_squared)), r_squared(larger), gain)

    df = groups - 1
    return (
        step(null, score, 1),
        step(score, group, df),
        step(group, interaction, df),
        step(score, interaction, 2 * df),
    )
