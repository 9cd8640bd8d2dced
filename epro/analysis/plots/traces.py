"""One group's data, drawn in a frame."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, zip_longest

from epro.analysis.findings import Plot, Trace
from epro.analysis.plots.frame import Frame, bin_width, name_of
from epro.analysis.plots.looks import LOOKS, Look
from epro.display.drawing import box, line

_MARKER_SPACING = 56


@dataclass(frozen=True)
class _Datum:
    x: float
    y: float | None
    low: float | None
    high: float | None


def draw_trace(frame: Frame, plot: Plot, trace: Trace, place: int, among: int) -> None:
    look = LOOKS[place]
    # Groups stand side by side at each name, so that none hides another.
    full = 0.94 * (1 if frame.names else bin_width(plot))
    band = {"histogram": full, "bars": 0.72, "points": 0.72 if frame.sideways else min(0.7, 0.12 * among)}
    width = band.get(plot.kind, min(0.4, 0.05 * among)) / among
    beside = frame.names or plot.kind == "histogram"
    data = _data(frame, trace, (place - (among - 1) / 2) * width if beside else 0)
    points = [(each.x, each.y) for each in data if each.y is not None]
    spots = [frame.spot(x, y) for x, y in points]
    if plot.kind in ("bars", "histogram"):
        look.shapes(frame.drawing, "bar", [_bar(frame, x, y, width * 0.92) for x, y in points if y])
    if plot.kind == "lines":
        for _, run in groupby(data, lambda each: each.y is None):
            look.line(frame.drawing, [frame.spot(each.x, each.y) for each in run if each.y is not None])
    _intervals(frame, look, data)
    if plot.kind == "steps":
        _steps(frame, look, spots, (place + 0.5) / among if among > 1 else None)
    elif plot.kind == "scatter":
        look.markers(frame.drawing, list(dict.fromkeys((round(x), round(y)) for x, y in spots)), 1.6)
    elif plot.kind in ("points", "lines"):
        look.markers(frame.drawing, spots)
    elif among > 2:
        right, down = (4, 0) if frame.sideways else (0, -4)
        ends = [(spot, 1 if y >= 0 else -1) for spot, (_, y) in zip(spots, points, strict=True)]
        look.markers(frame.drawing, [(x + right * sign, y + down * sign) for (x, y), sign in ends], 2)


def _data(frame: Frame, trace: Trace, shift: float) -> list[_Datum]:
    places = {name: number for number, name in enumerate(frame.names)}
    xs: Sequence[str | float] = trace.x
    data = []
    for x, y, low, high in zip_longest(xs, trace.y, trace.low or [], trace.high or []):
        if x is not None and (at := places.get(name_of(x)) if places else float(x)) is not None:
            data.append(_Datum(at + shift, y, low, high))
    return sorted(data, key=lambda each: each.x)


def _bar(frame: Frame, x: float, y: float, width: float) -> str:
    (left, base), (right, tip) = frame.spot(x - width / 2, 0), frame.spot(x + width / 2, y)
    return box(left, base, right - left, tip - base)


def _intervals(frame: Frame, look: Look, data: list[_Datum]) -> None:
    """An end that lies beyond the axis is an arrow."""
    across, down = (0, 1.8) if frame.sideways else (1.8, 0)
    steps = ""
    for each in data:
        if each.low is not None and each.high is not None:
            ends = frame.spot(each.x, each.low), frame.spot(each.x, each.high)
            steps += line(*ends[0], *ends[1])
            for (x, y), back in zip(
                ends, (2 * (each.low < frame.y.low), -2 * (each.high > frame.y.high)), strict=True
            ):
                middle = x + back * down, y - back * across
                for side in (-1, 1):
                    steps += line(x, y, middle[0] + side * across, middle[1] + side * down)
    frame.drawing.path("interval", steps, stroke=look.colour, width=0.8)


def _steps(frame: Frame, look: Look, spots: list[tuple[float, float]], stagger: float | None) -> None:
    """A cumulative curve rises from 0, and holds each value until the next. Markers say whose it is."""
    if not spots:
        return
    # Steps finer than half a point cannot be seen.
    levels = {round(x * 2) / 2: y for x, y in spots}
    held, corners = frame.spot(0, 0)[1], []
    for x, y in levels.items():
        corners += [(x, held), (x, y)]
        held = y
    right = frame.left + frame.width
    look.line(frame.drawing, [*corners, (right, held)])
    if stagger is not None:
        at = range(round(frame.left + stagger * _MARKER_SPACING), round(right), _MARKER_SPACING)
        passed = [(x, [y for start, y in levels.items() if start <= x]) for x in at]
        look.markers(frame.drawing, [(x, ys[-1]) for x, ys in passed if ys] or corners[-1:], 2.2)
