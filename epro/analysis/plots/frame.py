"""All of a plot but its data: legend, axes, grid and reference lines."""

from dataclasses import dataclass
from itertools import pairwise
from math import ceil
from statistics import median_low

from epro.analysis.findings import Plot, Trace
from epro.analysis.plots.axes import Axis, name_axis, number_axis
from epro.analysis.plots.legend import draw_legend
from epro.analysis.plots.lettering import LINE, width_of, wrapped, write
from epro.display.drawing import INK, MUTED, RULE, Drawing, line

WIDTH = 500
_TALLEST, _NAME_WIDTH, _NARROWEST_NAME = 480, 170, 40


@dataclass(frozen=True)
class Frame:
    drawing: Drawing
    x: Axis
    y: Axis
    names: list[str]
    # The names run down the side, and the values across.
    sideways: bool
    left: float
    top: float
    width: float
    height: float

    def spot(self, x: float, y: float) -> tuple[float, float]:
        along, up = self.x.share(x), self.y.share(y)
        across, down = (up, along) if self.sideways else (along, 1 - up)
        return self.left + across * self.width, self.top + down * self.height


def name_of(x: str | float) -> str:
    return x if isinstance(x, str) else f"{x:g}"


def categories_of(plot: Plot) -> list[str]:
    """Empty if x is a number line. The fullest trace gives the order."""
    xs = [x for trace in sorted(plot.traces, key=lambda trace: -len(trace.x)) for x in trace.x]
    named = plot.kind == "bars" or any(isinstance(x, str) for x in xs)
    return list(dict.fromkeys(map(name_of, xs))) if named else []


def bin_width(plot: Plot) -> float:
    """A histogram's x are the middles of its bins."""
    xs = sorted({x for trace in plot.traces for x in trace.x if not isinstance(x, str)})
    return min((after - before for before, after in pairwise(xs)), default=1)


def rows_that_fit(plot: Plot, traces: int) -> int:
    """How many names go down the side of one panel, or 0 if they fit along the bottom."""
    names = categories_of(plot)
    if not names or plot.kind not in ("bars", "points"):
        return 0
    room = (WIDTH - 40) / len(names) - 4
    fit = all(" ".join(wrapped(name, room, 2)) == name for name in names)
    return 0 if fit and room >= 5 * traces else int(_TALLEST // _row_height(names, traces))


def _row_height(names: list[str], traces: int) -> float:
    lines = max(len(wrapped(name, _NAME_WIDTH, 3)) for name in names)
    return max(lines * LINE + 3, traces * 6 + 5)


def _heights(plot: Plot) -> list[float]:
    """Values and the ends of intervals. A very wide interval is left out, or it would flatten the rest."""
    values = [y for trace in plot.traces for y in trace.y if y is not None]
    pairs = [pair for trace in plot.traces for pair in zip(trace.low or [], trace.high or [], strict=False)]
    intervals = [(low, high) for low, high in pairs if low is not None and high is not None]
    usual = median_low([high - low for low, high in intervals] or [0])
    widest = 3 * max(usual, (max(values) - min(values)) / 2)
    return values + [end for low, high in intervals if high - low <= widest for end in (low, high)]


def _axes(plot: Plot, names: list[str]) -> tuple[Axis, Axis]:
    ys = _heights(plot)
    ys += [*plot.y_marks.values(), *(plot.y_range or ()), *[0.0] * (plot.kind in ("bars", "histogram"))]
    y = number_axis(ys, exact=plot.y_range == (min(ys), max(ys)))
    if names:
        return name_axis(names), y
    xs = [float(x) for trace in plot.traces for x in trace.x] or [0.0]
    margin = bin_width(plot) / 2 if plot.kind == "histogram" else (max(xs) - min(xs)) / 40
    return number_axis(
        [min(xs) - margin, max(xs) + margin, *plot.x_marks.values()], exact=True, most_steps=14
    ), y


def frame_for(plot: Plot, traces: list[Trace], names: list[str]) -> Frame:
    groups = "; ".join(f"{trace.label}, n = {trace.n}" for trace in traces)
    drawing = Drawing(WIDTH, 0, f"{plot.title}. {groups}.")
    x, y = _axes(plot, names)
    sideways = bool(rows_that_fit(plot, len(traces)))
    side, foot = (x, y) if sideways else (y, x)
    side_title, foot_title = (plot.x_label, plot.y_label) if sideways else (plot.y_label, plot.x_label)
    top = draw_legend(drawing, plot, traces)
    write(drawing, 0, top + 4, wrapped(side_title, WIDTH * (0.55 if plot.y_marks else 0.9), 1), kind="strong")
    # The first level line's name shares a row with the title.
    rows = len(plot.y_marks) if sideways else len(plot.x_marks) + max(len(plot.y_marks) - 1, 0)
    top += 16 + LINE * rows
    left = min(max((width_of(text) for _, text in side.ticks), default=0), _NAME_WIDTH) + 8
    height = _row_height(names, len(traces)) * len(names) if sideways else 130
    if plot.kind == "histogram":
        height = 80
    frame = Frame(drawing, x, y, names, sideways, left, top, WIDTH - left - 12, height)
    for value, text in side.ticks:
        lines = wrapped(text, _NAME_WIDTH, 3)
        level = (frame.spot(value, 0) if sideways else frame.spot(0, value))[1]
        write(drawing, left - 5, level - (len(lines) - 1) * LINE / 2, lines, "end")
    bottom = _foot(frame, foot, named=bool(names) and not sideways)
    write(
        drawing, left + frame.width / 2, bottom, wrapped(foot_title, frame.width * 0.9, 1), "middle", "strong"
    )
    drawing.height = bottom + 7
    _grid(frame)
    _marks(frame, plot)
    return frame


def _foot(frame: Frame, axis: Axis, *, named: bool) -> float:
    """Labels the bottom axis, and says where its title goes."""
    room, base = frame.width / max(len(axis.ticks), 1), frame.top + frame.height
    widest = max((width_of(text) for _, text in axis.ticks), default=0)
    every = ceil(min(_NARROWEST_NAME, widest + 5) / room) if named else 1
    most, ticks = 1, ""
    for value, text in axis.ticks[::every]:
        across = frame.left + axis.share(value) * frame.width
        lines = wrapped(text, room * every - 4, 3) if named else [text]
        write(frame.drawing, across, base + 9, lines, "middle")
        most, ticks = max(most, len(lines)), ticks + line(across, base, across, base + 3)
    base_line = line(frame.left, base, frame.left + frame.width, base)
    frame.drawing.path("axis", base_line + ticks, stroke=MUTED, width=0.6)
    return base + 12 + most * LINE


def _level(frame: Frame, y: float) -> str:
    return line(*frame.spot(frame.x.low, y), *frame.spot(frame.x.high, y))


def _upright(frame: Frame, x: float) -> str:
    return line(*frame.spot(x, frame.y.low), *frame.spot(x, frame.y.high))


def _grid(frame: Frame) -> None:
    steps = [_level(frame, y) for y, _ in frame.y.ticks if frame.sideways or y != frame.y.low]
    if frame.sideways:
        steps += [_upright(frame, row - 0.5) for row in range(len(frame.names))]
    frame.drawing.path("grid", "".join(steps), stroke=RULE, width=0.4)
    if frame.y.low < 0 < frame.y.high:
        frame.drawing.path("zero", _level(frame, 0), stroke=MUTED, width=0.6)


def _marks(frame: Frame, plot: Plot) -> None:
    """An upright line is named at its top and a level one in a key, so that no name lies over the data."""
    drawing, right = frame.drawing, frame.left + frame.width
    uprights = {label: frame.spot(x, 0)[0] for label, x in plot.x_marks.items()}
    levels = {label: frame.spot(0, y)[1] for label, y in plot.y_marks.items()}
    if frame.sideways:
        uprights, levels = {label: frame.spot(0, y)[0] for label, y in plot.y_marks.items()}, {}
    steps = ""
    for number, (label, across) in enumerate(sorted(uprights.items(), key=lambda mark: -mark[1])):
        top = frame.top - LINE * (number + 1)
        steps += line(across, top, across, frame.top + frame.height)
        lines = wrapped(label, frame.width / 2, 1)
        if across + width_of("".join(lines)) < right:
            write(drawing, across + 3, top + 3, lines)
        else:
            write(drawing, across - 3, top + 3, lines, "end")
    for number, (label, level) in enumerate(sorted(levels.items(), key=lambda mark: -mark[1])):
        key = frame.top - 12 - LINE * (len(uprights) + number)
        steps += line(frame.left, level, right, level) + line(right - 17.5, key, right, key)
        write(drawing, right - 21, key, wrapped(label, WIDTH * 0.38, 1), "end")
    drawing.path("reference", steps, stroke=INK, width=0.6, dasharray=2.5)
