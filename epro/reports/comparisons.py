"""The latest scores beside something else: published group means, or each other and an earlier form."""

from epro.display.drawing import ACCENT, BAND, INK, MUTED, RULE, Drawing, box, line, marker, shortened
from epro.display.scores import exact_text, marks_of, range_text, score_text, yardstick, yardstick_name
from epro.display.trends import PAGE_WIDTH
from epro.responses.scores.results import Results, Series
from epro.schedule.days import spell

FEWEST_IN_PROFILE = 5
REFERENCE_KEY = "Published means, with 95% confidence intervals. They give context, never a diagnosis."
_BARS_KEY = "Bar: latest form."
PROFILE_KEY = f"{_BARS_KEY} Upright line: baseline."

_LEFT, _RIGHT, _ROW = 130, PAGE_WIDTH - 100, 12


def reference_chart(results: Results) -> Drawing | None:
    """For the first score whose definition gives reference means."""
    series = next((each for each in results.series.values() if each.score.reference_means), None)
    if not series or not (latest := series.latest) or latest.value is None:
        return None
    own = [(f"Latest, {spell(latest.on)}", latest.value)]
    if (then := yardstick(series, latest)) and then is not latest and then.value is not None:
        name = "Late baseline" if then.late_baseline else yardstick_name(series).capitalize()
        own.append((f"{name}, {spell(then.on)}", then.value))
    means = series.score.reference_means
    said = ", ".join(f"{each.group} {exact_text(each.mean)}" for each in means)
    description = f"{series.score.label} {score_text(series, latest.value)} against the means: {said}."
    drawing = _frame(series, len(own) + len(means), description)
    drawing.key = REFERENCE_KEY
    at = _x(series, latest.value)
    drawing.path("now", line(at, _y(0), at, _y(len(own) + len(means) - 0.5)), stroke=ACCENT, width=0.8)
    for row, (name, value) in enumerate(own):
        dot = marker("circle", _x(series, value), _y(row), 3)
        drawing.path("own", dot, fill="white" if row else ACCENT, stroke=ACCENT)
        _name(drawing, row, name, score_text(series, value))
    for row, each in enumerate(means, len(own)):
        words = exact_text(each.mean)
        if each.interval:
            low, high = (_x(series, end) for end in each.interval)
            drawing.path("interval", line(low, _y(row), high, _y(row)), stroke=MUTED, width=1.2)
            words += f" ({' to '.join(map(exact_text, each.interval))})"
        drawing.path("mean", marker("square", _x(series, each.mean), _y(row), 2.2), fill=INK)
        _name(drawing, row, each.group, words)
    return drawing


def profile_chart(results: Results) -> Drawing | None:
    """For a questionnaire whose many scores share one scale. All the bars are from one form."""
    every = list(results.series.values())
    if len(every) < FEWEST_IN_PROFILE or len({range_text(each.score) for each in every}) > 1:
        return None
    forms = zip(*(each.points for each in every), strict=True)
    if not (scored := [form for form in forms if any(point.value is not None for point in form)]):
        return None
    when = spell(scored[-1][0].on)
    description = f"Profile of {results.definition.short_name} on {when}. The table has the same figures."
    drawing, bars, baselines = _frame(every[0], len(every), description, f"{when}: "), "", ""
    drawing.key = _BARS_KEY
    for row, (series, point) in enumerate(zip(every, scored[-1], strict=True)):
        words = "No score"
        if point.value is not None:
            bars += box(_LEFT, _y(row) - 3.5, _x(series, point.value) - _LEFT, 7)
            words = shortened(", ".join([score_text(series, point.value), *marks_of(point)]), 26)
        if (then := yardstick(series, point)) and then.value is not None:
            late = ", answered after Day 1" if then.late_baseline else ""
            drawing.key = f"{_BARS_KEY} Upright line: {yardstick_name(series)}{late}."
            at = _x(series, then.value)
            baselines += line(at, _y(row) - 5, at, _y(row) + 5)
        _name(drawing, row, series.score.label, words)
    drawing.path("bars", bars, fill=BAND, stroke=ACCENT, width=0.6)
    drawing.path("baselines", baselines, stroke=INK, width=1.6)
    return drawing


def _frame(series: Series, rows: int, description: str, lead: str = "") -> Drawing:
    drawing, score = Drawing(PAGE_WIDTH, _ROW * (rows + 1) + 2, description), series.score
    rules = "".join(line(x, 0, x, _ROW * rows) for x in (_LEFT, _RIGHT))
    drawing.path("rules", rules + line(_LEFT, _ROW * rows, _RIGHT, _ROW * rows), stroke=RULE, width=0.6)
    drawing.label(_LEFT, _y(rows), exact_text(score.minimum), "middle")
    drawing.label(_RIGHT, _y(rows), exact_text(score.maximum), "middle")
    drawing.label((_LEFT + _RIGHT) / 2, _y(rows), lead + range_text(score), "middle")
    return drawing


def _name(drawing: Drawing, row: int, name: str, value: str) -> None:
    drawing.label(_LEFT - 6, _y(row), shortened(name, 32), "end")
    drawing.label(_RIGHT + 6, _y(row), value, kind="strong")


def _x(series: Series, value: float) -> float:
    score = series.score
    return _LEFT + (_RIGHT - _LEFT) * (value - score.minimum) / (score.maximum - score.minimum)


def _y(row: float) -> float:
    return _ROW * (row + 0.5)
