"""Each group's look, name and n, in columns above the plot."""

from epro.analysis.findings import Plot, Trace
from epro.analysis.plots.lettering import LINE, width_of, wrapped, write
from epro.analysis.plots.looks import LOOKS
from epro.display.drawing import Drawing, box

_KEY, _GAP = 27, 12


def draw_legend(drawing: Drawing, plot: Plot, traces: list[Trace]) -> float:
    """Returns its height."""
    entries = [_entry(trace, drawing.width - _KEY - _GAP) for trace in traces]
    column = max(width_of(text) for lines in entries for text in lines) + _KEY + _GAP
    abreast, y = max(int(drawing.width // column), 1), 6.0
    for first in range(0, len(entries), abreast):
        row = entries[first : first + abreast]
        for place, lines in enumerate(row):
            x, look = 1 + place * column, LOOKS[first + place]
            if plot.kind in ("bars", "histogram"):
                look.shapes(drawing, "key", [box(x, y - 3, 14, 6)])
                if len(traces) > 2:
                    look.markers(drawing, [(x + 19, y)], 2)
            else:
                if plot.kind in ("lines", "steps"):
                    look.line(drawing, [(x, y), (x + 22, y)])
                look.markers(drawing, [(x + 11, y)])
            write(drawing, x + _KEY, y, lines)
        y += max(map(len, row)) * LINE + 2
    return y


def _entry(trace: Trace, width: float) -> list[str]:
    """However long the name, the n is kept."""
    empty = ", nothing to plot" if all(y is None for y in trace.y) else ""
    count = f" (n = {trace.n:,}{empty})"
    *lines, last = wrapped(trace.label, width - width_of(count), 2) or [""]
    return [*lines, last + count]
