"""Trend charts of scores, for pages and PDFs alike. Meaning is carried by shape, never by colour alone."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from epro.display.drawing import ACCENT, BAND, INK, MUTED, RULE, Drawing, box, line, marker, shortened
from epro.display.scores import exact_text, is_yes_or_no, marks_of, range_text, score_text, yardstick
from epro.display.ticks import round_step, ticks_between
from epro.responses.scores.results import Point, Results, Series
from epro.schedule.days import spell

# In inches.
WIDE = (7.0, 1.8)
SMALL = (3.4, 1.6)
# In points.
PAGE_WIDTH, AXIS_HEIGHT = 504, 14

_TITLE_HEIGHT, _FOOT_HEIGHT, _LONGEST_LEVEL = 15, 8, 19
_SHORTEST_SPAN = timedelta(days=14)
_SHAPES = {"score": "circle", "imputed": "diamond", "provisional": "square", "marked": "triangle"}
_KEY = {
    "baseline": "Dashes: baseline.",
    "late": "It was answered after Day 1.",
    "last": "Dashes: last time.",
    "band": "Band: less than a meaningful change.",
    "imputed": "Diamond: imputed.",
    "provisional": "Square: provisional.",
    "marked": "Triangle: has a note in the table.",
    "gaps": "Cross: no score.",
}


@dataclass(frozen=True)
class _Panel:
    drawing: Drawing
    series: Series
    x: Callable[[date], float]
    left: float
    right: float
    top: float
    bottom: float

    def y(self, value: float) -> float:
        score = self.series.score
        share = (value - score.minimum) / (score.maximum - score.minimum)
        return self.bottom - share * (self.bottom - self.top)


def dates_of(every: Iterable[Results]) -> tuple[date, date] | None:
    """The time axis that all of a participant's charts share."""
    days = [point.on for results in every for series in results.series.values() for point in series.points]
    return (min(days), max(days)) if days else None


def trend_key(every: Iterable[Series]) -> str:
    """Explains only what the charts of these series draw."""
    drawn: set[str] = set()
    for series in every:
        drawn |= {"gaps" if point.value is None else _kind(point) for point in series.points}
        if level := _dashed(series):
            drawn |= {series.compares_with, "band"} if series.threshold else {series.compares_with}
            drawn |= {"late"} if level.late_baseline else set()
    return " ".join(words for name, words in _KEY.items() if name in drawn)


def trend_svg(
    series: Series,
    *,
    title: str,
    dates: tuple[date, date] | None = None,
    size: tuple[float, float] = WIDE,
) -> str:
    """`title` is the picture's accessible name. Charts given the same `dates` share one time axis."""
    drawing = trends([("", series)], dates, width=size[0] * 72, each_height=size[1] * 72 - AXIS_HEIGHT)
    drawing.description = title
    return drawing.svg()


def trends(
    titled: list[tuple[str, Series]],
    dates: tuple[date, date] | None,
    *,
    each_height: float,
    width: float = PAGE_WIDTH,
) -> Drawing:
    """One panel for each series, above a single time axis."""
    names = ", ".join(title for title, _ in titled)
    description = f"Chart over time of {names}. The same figures are in the tables of scores."
    drawing = Drawing(width, each_height * len(titled) + AXIS_HEIGHT, description)
    drawing.key = trend_key(series for _, series in titled)
    left, right = 76 if any(series.levels for _, series in titled) else 22, width - 24
    days = [*(point.on for _, series in titled for point in series.points), *(dates or ())]
    first, last = (min(days), max(days)) if days else (date.min, date.min + _SHORTEST_SPAN)
    if last - first < _SHORTEST_SPAN:
        first, last = first - _SHORTEST_SPAN / 2, last + _SHORTEST_SPAN / 2

    def x(on: date) -> float:
        return left + 8 + (right - left - 14) * ((on - first) / (last - first))

    ticks = _date_ticks(first, last, most=int((right - left) / 70) + 1) if days else []
    for number, (title, series) in enumerate(titled):
        top = number * each_height
        panel = _Panel(drawing, series, x, left, right, top + _TITLE_HEIGHT, top + each_height - _FOOT_HEIGHT)
        _draw_title(panel, title, top + 5)
        _draw_scale(panel, ticks)
        _draw_band(panel)
        _draw_points(panel)
    foot = drawing.height - AXIS_HEIGHT
    marks = "".join(line(x(on), foot, x(on), foot + 3) for on in ticks)
    drawing.path("axis", line(left, foot, right, foot) + marks, stroke=MUTED, width=0.6)
    for on in ticks:
        drawing.label(x(on), foot + 9, spell(on), "middle")
    return drawing


def _date_ticks(first: date, last: date, *, most: int) -> list[date]:
    days = (last - first).days
    step = 7 * math.ceil(days / 7 / (most - 1))
    return [first + timedelta(days=offset) for offset in range(0, days + 1, step)]


def _draw_title(panel: _Panel, title: str, y: float) -> None:
    series, drawing = panel.series, panel.drawing
    better = "higher" if series.score.higher_is == "better" else "lower"
    scale = f"{better} is better" if series.levels else range_text(series.score)
    drawing.label(0, y, f"{shortened(title, 40)} ({scale})" if title else scale, kind="strong")
    gaps = [point for point in series.points if point.value is None]
    if gaps and drawing.width >= PAGE_WIDTH:
        more = f" (and {len(gaps) - 1} earlier)" if gaps[1:] else ""
        reason = shortened(gaps[-1].why_empty, 36)
        drawing.label(drawing.width, y, f"× {spell(gaps[-1].on)}: {reason}{more}", "end")


def _dashed(series: Series) -> Point | None:
    return None if is_yes_or_no(series.score) else yardstick(series, series.latest)


def _draw_band(panel: _Panel) -> None:
    series, score = panel.series, panel.series.score
    if not (dashed := _dashed(series)) or (value := dashed.value) is None:
        return
    if threshold := series.threshold:
        top = panel.y(min(value + threshold, score.maximum))
        bottom = panel.y(max(value - threshold, score.minimum))
        panel.drawing.path("band", box(panel.left, top, panel.right - panel.left, bottom - top), fill=BAND)
    level = line(panel.left, panel.y(value), panel.right, panel.y(value))
    panel.drawing.path("baseline", level, stroke=INK, width=0.6, dasharray=3)


def _draw_scale(panel: _Panel, dates: list[date]) -> None:
    series, score = panel.series, panel.series.score
    ends, roomy = [score.minimum, score.maximum], (panel.bottom - panel.top) / 8
    if is_yes_or_no(score):
        ticks = {0.0: "No", 1.0: "Yes"}
    elif series.levels:
        shown = series.levels if len(series.levels) <= roomy + 1 else ends
        ticks = {value: shortened(score_text(series, value), _LONGEST_LEVEL) for value in shown}
    else:
        step = round_step(score.maximum - score.minimum, min(max(roomy / 1.5, 1), 6))
        inner = ticks_between(score.minimum, score.maximum, step)
        clear = [at for at in inner if panel.top + 8 < panel.y(at) < panel.bottom - 8]
        ticks = {value: exact_text(value) for value in ends + clear}
    rules = [line(panel.left, panel.y(value), panel.right, panel.y(value)) for value in ticks]
    rules += [line(panel.x(on), panel.top, panel.x(on), panel.bottom) for on in dates]
    panel.drawing.path("rules", "".join(rules), stroke=RULE, width=0.4)
    for value, name in ticks.items():
        panel.drawing.label(panel.left - 3, panel.y(value), name, "end")


def _draw_points(panel: _Panel) -> None:
    series, drawing = panel.series, panel.drawing
    size = 2.5 if len(series.points) <= 40 else 1.3
    steps, joined, markers = [], False, dict.fromkeys([*_SHAPES, "gaps"], "")
    for point in series.points:
        x = panel.x(point.on)
        if point.value is None:
            # Below the scale, where it cannot be read as the lowest score.
            markers["gaps"] += marker("cross", x, panel.bottom + 4, size)
        else:
            steps.append(f"{'L' if joined else 'M'}{x:.2f} {panel.y(point.value):.2f}")
            markers[_kind(point)] += marker(_SHAPES[_kind(point)], x, panel.y(point.value), size)
        joined = point.value is not None
    if not is_yes_or_no(series.score):
        drawing.path("trend", "".join(steps), stroke=ACCENT, width=1.3)
    for name, shapes in markers.items():
        fill = {"score": ACCENT, "gaps": "none"}.get(name, "white")
        drawing.path(name, shapes, fill=fill, stroke=INK if name == "gaps" else ACCENT, width=0.9)
    if not (latest := series.latest) or latest.value is None:
        drawing.label(
            (panel.left + panel.right) / 2, (panel.top + panel.bottom) / 2, "No score yet", "middle"
        )
    elif not is_yes_or_no(series.score) and not series.levels:
        value = score_text(series, latest.value)
        # Keeps the baseline from striking through the figure.
        clearing = box(panel.x(latest.on) + 4.5, panel.y(latest.value) - 4, 4 * len(value) + 3, 8)
        drawing.path("clearing", clearing, fill="white")
        drawing.label(panel.x(latest.on) + 6, panel.y(latest.value), value, kind="strong")


def _kind(point: Point) -> str:
    if point.provisional:
        return "provisional"
    return "imputed" if point.imputed else "marked" if marks_of(point) else "score"
