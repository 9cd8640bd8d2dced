"""A report's plots. They use the participant report's drawing, whose text is right in any script and whose
SVG has no inline style, which a page would refuse."""

from math import ceil

from epro.analysis.findings import Plot
from epro.analysis.plots.frame import categories_of, frame_for, rows_that_fit
from epro.analysis.plots.looks import LOOKS
from epro.analysis.plots.traces import draw_trace
from epro.display.drawing import Drawing


def panels_of(plot: Plot) -> list[Drawing]:
    """One drawing, or several on the same scale if there is more than can be told apart or fit on a page.

    There are none if there is nothing to draw.
    """
    if all(y is None for trace in plot.traces for y in trace.y):
        return []
    size = ceil(len(plot.traces) / ceil(len(plot.traces) / len(LOOKS)))
    names, panels = categories_of(plot), []
    rows = rows_that_fit(plot, size) or max(len(names), 1)
    for first in range(0, len(plot.traces), size):
        traces = plot.traces[first : first + size]
        for top in range(0, max(len(names), 1), rows):
            frame = frame_for(plot, traces, names[top : top + rows])
            for place, trace in enumerate(traces):
                draw_trace(frame, plot, trace, place, len(traces))
            panels.append(frame.drawing)
    return panels
