"""A diary's answers with a column for each day and a row for each symptom."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from epro.display.drawing import FIGURE_WIDTH, INK, Drawing, box, shortened
from epro.display.scores import NO_VALUE, is_yes_or_no, number_text, score_text
from epro.display.trends import PAGE_WIDTH
from epro.reports.answers import Coded, Form
from epro.responses.models import Assessment
from epro.responses.scores.results import Point, Results, Series, scores_of
from epro.schedule.days import spell

WEEKS_ACROSS = 4
GRID_KEY = (
    "Each figure is what the answer counts as; darker is higher. Boxed with !: urgent. "
    "n: an answer with no score, such as an activity not tried. –: no answer. ×: day missed. "
    "/: started but not sent. Empty: not asked, or still to come."
)

_SHADES = ("#f1f5f7", "#d9e9ee", "#b8d6e1", "#93c1d1", "#6fabc0")
_DAYS_ACROSS = 7
# A row is one line of fixed-width text, three letters a day: a box for each day takes far longer to print.
_DAY, _WEEK, _ROW = 3 * FIGURE_WIDTH, (3 * _DAYS_ACROSS + 1) * FIGURE_WIDTH, 10.5
_LEFT, _HEAD_ROWS = PAGE_WIDTH - WEEKS_ACROSS * _WEEK, 3


@dataclass(frozen=True)
class Square:
    text: str = ""
    shade: str = ""
    urgent: bool = False


@dataclass(frozen=True)
class GridWeek:
    label: str
    dates: list[date]


def diary_grids(
    results: Results, forms: list[Form], assessments: list[Assessment], *, latest_only: bool = False
) -> list[Drawing]:
    sent = {form.response.answered_on: form for form in forms if form.sent}
    statuses = {each.due_on: each.status for each in assessments}
    topics = {item.key: item.topic for item in results.definition.items if item.kind != "text"}
    for form in sent.values():
        for key, answer in form.answers.items():
            topics.setdefault(key, answer.item.topic)

    def square(key: str, on: date) -> Square:
        return _answered(sent[on].answers.get(key)) if on in sent else _unanswered(statuses.get(on))

    weeks, grids = _weeks(results, set(sent)), []
    weeks = weeks[-WEEKS_ACROSS:] if latest_only else weeks
    for start in range(0, len(weeks), WEEKS_ACROSS):
        across = weeks[start : start + WEEKS_ACROSS]
        rows = [
            (topic, [[square(key, on) for on in week.dates] for week in across])
            for key, topic in topics.items()
        ]
        grids.append(_draw(results, across, rows))
    return grids


def _draw(results: Results, weeks: list[GridWeek], rows: list[tuple[str, list[list[Square]]]]) -> Drawing:
    totals = [
        each for each in results.series.values() if each is results.headline or is_yes_or_no(each.score)
    ]
    period = f"{spell(weeks[0].dates[0])} to {spell(weeks[-1].dates[-1])}"
    height = _ROW * (_HEAD_ROWS + len(rows) + len(totals)) + 2
    drawing = Drawing(PAGE_WIDTH, height, f"Diary answers by day and symptom, {period}.")
    for place, week in enumerate(weeks):
        drawing.label(_LEFT + place * _WEEK + 2, _y(0), shortened(week.label, 21), kind="strong")
    _figures(drawing, 1, "", [[f" {spell(week.dates[0])}"] for week in weeks])
    _figures(drawing, 2, "", [[f"{on.day:>2} " for on in week.dates] for week in weeks])
    shaded: dict[str, str] = defaultdict(str)
    urgent = ""
    for row, (topic, by_week) in enumerate(rows, _HEAD_ROWS):
        texts = [[f"{each.text:>2}{'!' * each.urgent}".ljust(3) for each in week] for week in by_week]
        _figures(drawing, row, topic, texts)
        for place, squares in enumerate(by_week):
            for day, each in enumerate(squares):
                outline = box(_LEFT + place * _WEEK + day * _DAY, row * _ROW, _DAY - 0.7, _ROW - 0.7)
                shaded[each.shade] += outline
                urgent += outline * each.urgent
    for shade in filter(None, shaded):
        drawing.path("shade", shaded[shade], fill=shade)
    drawing.path("urgent", urgent, fill="#fcd9d4", stroke=INK, width=1.1)
    for row, series in enumerate(totals, _HEAD_ROWS + len(rows)):
        points = {point.week.first: point for point in series.points if point.week}
        texts = [[_weekly(results, series, points.get(week.dates[0]))] for week in weeks]
        what = "days" if is_yes_or_no(series.score) else "mean"
        _figures(drawing, row, f"{shortened(series.score.label, 26)}: {what}", texts, strong=True)
    return drawing


def _figures(drawing: Drawing, row: int, name: str, weeks: list[list[str]], *, strong: bool = False) -> None:
    if name:
        drawing.label(0, _y(row), shortened(name, 34), kind="strong" if strong else "plain")
    # An answer too long for its day would push the rest into the wrong columns.
    texts = ["".join(text if len(week) == 1 or len(text) <= 3 else " # " for text in week) for week in weeks]
    drawing.label(_LEFT, _y(row), "".join(f"{text:<22}" for text in texts).rstrip(), kind="figures")


def _weekly(results: Results, series: Series, point: Point | None) -> str:
    if not point or not (week := point.week):
        return ""
    if not is_yes_or_no(series.score):
        return f" {score_text(series, point.value)} ({point.days_used} of {len(week.dates)} days)"
    days = (
        scores_of(each).get(series.score.name) for each in results.responses if each.answered_on in week.dates
    )
    return f" {sum(bool(day and day.value) for day in days)} of {point.days_used} answered"


def _y(row: int) -> float:
    return _ROW * (row + 0.5) - 0.3


def _weeks(results: Results, answered: set[date]) -> list[GridWeek]:
    """Moving a visit can leave entries outside every week. They are shown all the same."""
    weeks = [GridWeek(week.label, week.dates) for week in results.weeks]
    strays: list[GridWeek] = []
    for on in sorted(answered.difference(*(week.dates for week in weeks))):
        if strays and (on - strays[-1].dates[0]).days < _DAYS_ACROSS:
            strays[-1].dates.append(on)
        else:
            strays.append(GridWeek("In no week", [on]))
    return sorted(weeks + strays, key=lambda week: week.dates[0])


def _answered(answer: Coded | None) -> Square:
    if not answer or answer.value is None:
        return Square(NO_VALUE)
    amount = answer.item.counts_as(answer.value)
    if amount is None:
        return Square("n", urgent=answer.urgent)
    least, most = answer.item.scale
    shade = _SHADES[round((len(_SHADES) - 1) * (amount - least) / (most - least or 1))]
    return Square(number_text(amount, 0), shade, answer.urgent)


def _unanswered(status: str | None) -> Square:
    if status == Assessment.Status.MISSED:
        return Square("×")
    return Square("/") if status == Assessment.Status.PARTIAL else Square()
