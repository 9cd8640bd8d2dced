"""How a score is spread over its range, and how many sit at its ends."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil

import numpy as np

from epro.instruments.definition import Score
from epro.statistics.samples import Numbers, present, too_few
from epro.statistics.statement import Statement

_MOST_BINS = 21


@dataclass(frozen=True)
class Share:
    count: int
    n: int
    share: float


@dataclass(frozen=True)
class Bin:
    """From `start` up to but not including `end`. The last bin includes its end."""

    start: float
    end: float
    count: int


@dataclass(frozen=True)
class Distribution:
    """The floor is the lowest possible score and the ceiling the highest, whichever is the better state.

    `near_floor` is under the score's `floor_below`, `near_ceiling` over its `ceiling_above`, if it has them.
    """

    n: int
    mean: float
    sd: float | Statement
    lowest: float
    lower_quartile: float
    median: float
    upper_quartile: float
    highest: float
    floor: Share
    ceiling: Share
    near_floor: Share | None
    near_ceiling: Share | None
    histogram: tuple[Bin, ...]


def distribution(score: Score, values: Iterable[float | None]) -> Distribution | Statement:
    scored = present(values)
    n = len(scored)
    if not n:
        return Statement("No form has this score.", 0)

    def share(matching: object) -> Share:
        count = int(np.count_nonzero(np.asarray(matching)))
        return Share(count, n, count / n)

    lowest, lower, median, upper, highest = map(float, np.percentile(scored, [0, 25, 50, 75, 100]))
    return Distribution(
        n=n,
        mean=float(scored.mean()),
        sd=standard_deviation(scored),
        lowest=lowest,
        lower_quartile=lower,
        median=median,
        upper_quartile=upper,
        highest=highest,
        floor=share(scored <= score.minimum),
        ceiling=share(scored >= score.maximum),
        near_floor=None if score.floor_below is None else share(scored < score.floor_below),
        near_ceiling=None if score.ceiling_above is None else share(scored > score.ceiling_above),
        histogram=_histogram(score, scored),
    )


def standard_deviation(values: Numbers) -> float | Statement:
    return float(values.std(ddof=1)) if len(values) > 1 else Statement(too_few("scores", 2), len(values))


def _histogram(score: Score, scored: Numbers) -> tuple[Bin, ...]:
    """Bins are whole points wide, so that each holds as many possible sums as the next."""
    span = score.maximum - score.minimum
    if span < _MOST_BINS and not (scored % 1).any():
        edges = score.minimum - 0.5 + np.arange(ceil(span) + 2, dtype=float)
    else:
        width = ceil(span / _MOST_BINS) if span >= 10 else span / 8
        edges = score.minimum + width * np.arange(ceil(round(span / width, 9)) + 1, dtype=float)
    counts, _ = np.histogram(np.clip(scored, edges[0], edges[-1]), edges)
    return tuple(
        Bin(float(start), float(end), int(count))
        for start, end, count in zip(edges[:-1], edges[1:], counts, strict=True)
    )
