"""Statistics as the cells of a table. A statement leaves its cell empty, and is printed with the row."""

from collections.abc import Iterable, Mapping, Sequence

from epro.analysis.change.courses import Focus, Group
from epro.analysis.findings import Column, Row, Table, Trace
from epro.analysis.observations import Occasion
from epro.statistics import change
from epro.statistics.change import Estimate
from epro.statistics.statement import Statement

Cells = dict[str, str | int | float | Statement | None]

VISIT = Column(key="visit", label="Visit", kind="text")
N = Column(key="n", label="n", kind="count")
LOW, HIGH = Column(key="low", label="95% CI from"), Column(key="high", label="to")
MEAN_CHANGE = [Column(key="mean_change", label="Mean change"), LOW, HIGH, Column(key="sd", label="SD")]
BASELINE_MEAN = Column(key="baseline_mean", label="Baseline mean")
SIZES = [Column(key="effect_size", label="Effect size"), Column(key="srm", label="SRM")]
RESPONDERS = [
    Column(key="responders", label="Responders", kind="count"),
    Column(key="responder_share", label="Share", kind="share", decimals=1),
]


def table(
    focus: Focus, key: str, title: str, columns: Sequence[Column], rows: Iterable[Row], note: str = ""
) -> Table:
    """By arm, the second column names the group."""
    arm = [Column(key="arm", label="Arm", kind="text")] if focus.arms else []
    shown = [columns[0], *arm, *columns[1:]]
    keys = {each.key for each in shown}
    kept = [each.model_copy(update={"cells": _only(each, keys)}) for each in rows]
    return Table(key=key, title=title, columns=shown, rows=kept, note=note)


def _only(row: Row, keys: set[str]) -> Mapping[str, object]:
    return {key: cell for key, cell in row.cells.items() if key in keys}


def row(group: Group, cells: Cells, flag: str = "") -> Row:
    reasons = dict.fromkeys(cell.why for cell in cells.values() if isinstance(cell, Statement))
    figures = {key: None if isinstance(cell, Statement) else cell for key, cell in cells.items()}
    return Row(cells={"arm": group.label, **figures}, flag=flag, statement=" ".join(reasons))


def with_interval(key: str, found: Estimate | Statement) -> Cells:
    if isinstance(found, Statement):
        return {key: found}
    if isinstance(found.interval, Statement):
        return {key: found.value, "low": found.interval}
    return {key: found.value, "low": found.interval[0], "high": found.interval[1]}


def mean_cells(values: Sequence[float], key: str = "mean_change") -> Cells:
    return {"n": len(values), **with_interval(key, change.mean(values)), "sd": change.deviation(values)}


def change_cells(group: Group, visit: Occasion) -> Cells:
    changes, baselines = group.changes(visit), group.baselines(visit)
    return mean_cells(changes) | {
        "baseline_mean": with_interval("mean", change.mean(baselines))["mean"],
        "effect_size": change.effect_size(changes, baselines),
        "srm": change.standardised_response_mean(changes),
    }


def responders(focus: Focus, group: Group, visit: Occasion) -> int:
    """A change is rounded once from its exact value, so one that equals the threshold reaches it."""
    return sum(gain >= focus.threshold for gain in focus.gains(group, visit)) if focus.threshold else 0


def mean_trace(group: Group, samples: Sequence[tuple[str, list[float]]], n: int) -> Trace:
    means = [change.mean(values) for _, values in samples]
    found = [each if isinstance(each, Estimate) else None for each in means]
    ends = [each.interval if each and isinstance(each.interval, tuple) else (None, None) for each in found]
    return Trace(
        label=group.label,
        n=n,
        x=[label for label, _ in samples],
        y=[each.value if each else None for each in found],
        low=[low for low, _ in ends],
        high=[high for _, high in ends],
    )
