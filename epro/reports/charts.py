"""A score over time as SVG, for pages and PDFs alike. Meaning is carried by shape, never by colour alone."""

from __future__ import annotations

import io
import math
import threading
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

from epro.reports.presenting import exact_text, is_yes_or_no, range_text, score_text
from epro.reports.svg import portable_svg
from epro.responses.results import Point, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ACCENT = "#0b5c75"
WIDE = (7.0, 2.3)
SMALL = (3.4, 1.75)

_INK, _MUTED, _RULE, _BAND = "#1b262c", "#55636b", "#dde3e6", "#d9e9ee"
_LONGEST_LEVEL = 19
_SHORTEST_SPAN = timedelta(days=14)
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "epro",
    "text.parse_math": False,
    "text.usetex": False,
    "text.color": _MUTED,
    "font.size": 7.5,
    "font.family": "DejaVu Sans",
}
_SHAPES: dict[str, dict[str, Any]] = {
    "Score": {"marker": "o", "markerfacecolor": ACCENT},
    "Imputed": {"marker": "D", "markerfacecolor": "white"},
    "Provisional": {"marker": "s", "markerfacecolor": "white"},
}
# matplotlib's settings are global, and are read while it draws.
_drawing = threading.Lock()


def trend_svg(
    series: Series,
    *,
    title: str,
    dates: tuple[date, date] | None = None,
    size: tuple[float, float] = WIDE,
) -> str:
    """`title` is the picture's accessible name. Charts given the same `dates` share one time axis."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    width, height = size
    with _drawing, rc_context(_STYLE):
        figure = Figure(figsize=size)
        left = 1.15 if series.levels else 0.42
        axes = figure.add_axes((left / width, 0.42 / height, 1 - (left + 0.14) / width, 1 - 0.68 / height))
        _draw_scale(axes, series)
        _draw_dates(axes, [*(point.on for point in series.points), *(dates or ())], most=int(width * 1.1) + 1)
        _draw_baseline(axes, series)
        _draw_points(axes, series)
        _draw_key(axes, roomy=width > SMALL[0])
        drawing = io.StringIO()
        figure.savefig(drawing, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    return portable_svg(drawing.getvalue(), title=title)


def _draw_scale(axes: Axes, series: Series) -> None:
    score = series.score
    margin = (score.maximum - score.minimum) * 0.05
    axes.set_ylim(score.minimum - margin, score.maximum + margin)
    if is_yes_or_no(score):
        axes.set_yticks([0, 1], ["No", "Yes"])
    elif series.levels:
        names = [
            name if len(name) <= _LONGEST_LEVEL else name[: _LONGEST_LEVEL - 1] + "…"
            for name in series.levels.values()
        ]
        axes.set_yticks(list(series.levels), names)
    else:
        from matplotlib.ticker import MaxNLocator

        steps = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(score.minimum, score.maximum)
        clear = (score.minimum + 2.5 * margin, score.maximum - 2.5 * margin)
        inner = [round(float(tick), 6) for tick in steps if clear[0] < tick < clear[1]]
        ticks = [score.minimum, *inner, score.maximum]
        axes.set_yticks(ticks, [exact_text(tick) for tick in ticks])
    up = "higher" if score.higher_is == "better" else "lower"
    caption = f"{up} is better" if series.levels else range_text(score)
    axes.annotate(caption, (0, 1), (0, 5), xycoords="axes fraction", textcoords="offset points")
    axes.grid(axis="y", color=_RULE, linewidth=0.5)
    axes.set_axisbelow(True)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set(color=_MUTED, linewidth=0.6)
    axes.tick_params(colors=_MUTED, width=0.6)
    axes.tick_params(axis="y", length=0)


def _draw_dates(axes: Axes, dates: list[date], *, most: int) -> None:
    if not dates:
        axes.set_xticks([])
        return
    first, last = min(dates), max(dates)
    if last - first < _SHORTEST_SPAN:
        first, last = first - _SHORTEST_SPAN / 2, last + _SHORTEST_SPAN / 2
    days = (last - first).days
    step = 7 * math.ceil(days / 7 / (most - 1))
    ticks = [first + timedelta(days=offset) for offset in range(0, days + 1, step)]
    years = [None, *(tick.year for tick in ticks)]
    labels = [
        f"{tick.day} {tick:%b}" + (f"\n{tick.year}" if tick.year != year else "")
        for tick, year in zip(ticks, years, strict=False)
    ]
    axes.set_xticks([tick.toordinal() for tick in ticks], labels)
    axes.set_xlim(first.toordinal() - days * 0.04, last.toordinal() + days * 0.04)


def _draw_baseline(axes: Axes, series: Series) -> None:
    if not series.baseline or (value := series.baseline.value) is None or is_yes_or_no(series.score):
        return
    axes.axhline(value, color=_INK, linewidth=0.7, dashes=(4, 3), label="Baseline", gid="baseline")
    if threshold := series.threshold:
        low = max(value - threshold, series.score.minimum)
        high = min(value + threshold, series.score.maximum)
        label = f"Change under {exact_text(threshold)}: not meaningful"
        axes.axhspan(low, high, color=_BAND, linewidth=0, zorder=0, label=label, gid="band")


def _draw_points(axes: Axes, series: Series) -> None:
    days, values = _line(series.points)
    if not is_yes_or_no(series.score):
        axes.plot(days, values, color=ACCENT, linewidth=1.5, gid="trend")
    size = 4.5 if len(series.points) <= 40 else 2.5
    for name, shape in _SHAPES.items():
        if points := [each for each in series.points if each.value is not None and _shape(each) == name]:
            style = {"color": ACCENT, "linestyle": "", "markersize": size, "clip_on": False, **shape}
            axes.plot(*_line(points), label="" if name == "Score" else name, gid=name.lower(), **style)
    if gaps := [point.on.toordinal() for point in series.points if point.value is None]:
        # On the time axis, below the scale, where it cannot be read as the lowest score.
        style = {"color": _INK, "markersize": size, "clip_on": False, "transform": axes.get_xaxis_transform()}
        axes.plot(gaps, [0] * len(gaps), "x", label="No score", gid="gaps", **style)
    if not series.latest or series.latest.value is None:
        axes.text(0.5, 0.5, "No score yet", transform=axes.transAxes, ha="center", va="center", size=9)
    elif not is_yes_or_no(series.score) and not series.levels:
        value, score = series.latest.value, series.score
        near_top = value > score.maximum - (score.maximum - score.minimum) / 6
        where = (series.latest.on.toordinal(), value)
        style = {"ha": "center", "color": _INK, "weight": "bold", "textcoords": "offset points"}
        axes.annotate(score_text(series, value), where, (0, -12 if near_top else 6), **style)


def _line(points: list[Point]) -> tuple[list[int], list[float]]:
    """A line is not drawn through NaN, which leaves the gap."""
    values = [math.nan if point.value is None else point.value for point in points]
    return [point.on.toordinal() for point in points], values


def _shape(point: Point) -> str:
    return "Provisional" if point.provisional else "Imputed" if point.imputed else "Score"


def _draw_key(axes: Axes, *, roomy: bool) -> None:
    """A small chart has no room for one, and is shown beside a key in words."""
    handles, labels = axes.get_legend_handles_labels()
    if handles and roomy:
        spacing: Any = {"borderpad": 0, "borderaxespad": 0, "columnspacing": 0.9, "handletextpad": 0.4}
        place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1.025), "ncols": len(labels)}
        axes.legend(handles, labels, frameon=False, fontsize=7, handlelength=1.4, **spacing, **place)
