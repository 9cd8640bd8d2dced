"""Scores by visit or by diary week."""

from dataclasses import dataclass
from datetime import date
from math import ceil

from epro.display import scores
from epro.responses.scores.results import Point, Results, Series

MOST_COLUMNS = 5


@dataclass(frozen=True)
class Cell:
    point: Point
    value: str
    change: str
    meaningful: bool
    note: str


@dataclass(frozen=True)
class Row:
    occasion: Point
    cells: list[Cell]
    # Set when no score in the row has a value and all for one reason.
    gap: str
    notes: list[str]
    # The days used by the first score. A cell says so where it used others.
    days: str


@dataclass(frozen=True)
class Column:
    label: str
    range: str
    threshold: str


@dataclass(frozen=True)
class ScoreTable:
    columns: list[Column]
    rows: list[Row]


def score_tables(results: Results) -> list[ScoreTable]:
    """Scores that do not fit across the page are shared evenly between several tables."""
    every = [series for series in results.series.values() if series.points]
    if not every:
        return []
    across = ceil(len(every) / ceil(len(every) / MOST_COLUMNS))
    mixed = len({each.pack.stand_in for each in results.responses}) > 1
    stand_in = {each.answered_on for each in results.responses if mixed and each.pack.stand_in}
    return [_table(every[start : start + across], stand_in) for start in range(0, len(every), across)]


def _table(every: list[Series], stand_in: set[date]) -> ScoreTable:
    columns = [
        Column(
            series.score.label,
            scores.scale_text(series),
            scores.exact_text(series.threshold) if series.threshold else "",
        )
        for series in every
    ]
    occasions = zip(*(series.points for series in every), strict=True)
    return ScoreTable(columns, [_row(every, points, stand_in) for points in occasions])


def _row(every: list[Series], points: tuple[Point, ...], stand_in: set[date]) -> Row:
    """`stand_in` has the days to mark, where only some forms were given in stand-in wording."""
    occasion = points[0]
    reasons = {point.why_empty if point.value is None else "" for point in points}
    notes = [mark for mark in scores.marks_of(occasion) if mark != "imputed"]
    if (occasion.week or occasion.response) and stand_in.intersection(
        occasion.week.dates if occasion.week else [occasion.on]
    ):
        notes.append("stand-in wording")
    cells = [_cell(series, point, occasion) for series, point in zip(every, points, strict=True)]
    return Row(
        occasion, cells, gap=reasons.pop() if len(reasons) == 1 else "", notes=notes, days=_days(occasion)
    )


def _days(point: Point) -> str:
    return f"{point.days_used} of {len(point.week.dates)} days" if point.week else ""


def _cell(series: Series, point: Point, first: Point) -> Cell:
    note = point.why_empty or ("" if point.days_used == first.days_used else _days(point))
    if point.is_baseline and not first.is_baseline:
        note = scores.LATE_BASELINE if point.late_baseline else "baseline"
    value = scores.score_text(series, point.value)
    change = scores.shown_change(series, point)
    if change is None or scores.is_yes_or_no(series.score):
        return Cell(point, value, "", meaningful=False, note=note)
    meaningful = bool(series.is_meaningful(change))
    return Cell(point, value, scores.change_text(series, change), meaningful=meaningful, note=note)
