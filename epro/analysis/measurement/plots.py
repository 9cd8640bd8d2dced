"""Plots drawn from a table's own rows, so that the two cannot disagree."""

from collections.abc import Sequence

from epro.analysis.findings import Plot, Row, Trace
from epro.analysis.measurement.rows import number


def trace(label: str, rows: Sequence[Row], name: str, figure: str, n: int | None = None) -> Trace:
    """With the rows' intervals. Where their n differ, each name says its own."""
    counts = [int(number(each, "n") or 0) for each in rows]
    names = [str(each.cells[name]) for each in rows]
    if len(set(counts)) > 1:
        names = [f"{each} (n = {count:,})" for each, count in zip(names, counts, strict=True)]
    low, high = ([number(each, end) for each in rows] for end in ("ci_low", "ci_high"))
    bounded = any(end is not None for end in low)
    return Trace(
        label=label,
        n=max(counts, default=0) if n is None else n,
        x=names,
        y=[number(each, figure) for each in rows],
        low=low if bounded else None,
        high=high if bounded else None,
    )


def drawable(*plots: Plot) -> list[Plot]:
    """An empty plot would add nothing to its table's statements."""
    return [plot for plot in plots if any(y is not None for each in plot.traces for y in each.y)]
