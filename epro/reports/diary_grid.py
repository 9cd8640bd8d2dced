"""A diary's answers with a column for each day and a row for each symptom."""

from dataclasses import dataclass
from datetime import date

from epro.reports.answers import Coded, Form
from epro.reports.presenting import NO_VALUE, number_text
from epro.responses.models import Assessment
from epro.responses.results import Results

WEEKS_ACROSS = 4
SHADES = 4
_DAYS_ACROSS = 7


@dataclass(frozen=True)
class Square:
    text: str = ""
    style: str = ""


@dataclass(frozen=True)
class GridWeek:
    label: str
    dates: list[date]


@dataclass(frozen=True)
class Grid:
    weeks: list[GridWeek]
    # A topic, then its squares week by week.
    rows: list[tuple[str, list[list[Square]]]]
    spare_days: int


def diary_grids(results: Results, forms: list[Form], assessments: list[Assessment]) -> list[Grid]:
    sent = {form.response.answered_on: form for form in forms if form.sent}
    statuses = {each.due_on: each.status for each in assessments}
    topics = {item.key: item.topic for item in results.definition.items if item.kind != "text"}
    for form in sent.values():
        for key, answer in form.answers.items():
            topics.setdefault(key, answer.item.topic)

    def square(key: str, on: date) -> Square:
        return _answered(sent[on].answers.get(key)) if on in sent else _unanswered(statuses.get(on))

    weeks, grids = _weeks(results, set(sent)), []
    for start in range(0, len(weeks), WEEKS_ACROSS):
        across = weeks[start : start + WEEKS_ACROSS]
        rows = [
            (topic, [[square(key, on) for on in week.dates] for week in across])
            for key, topic in topics.items()
        ]
        grids.append(Grid(across, rows, WEEKS_ACROSS * _DAYS_ACROSS - sum(len(w.dates) for w in across)))
    return grids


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
        return Square("n", "urgent" if answer.urgent else "")
    if answer.urgent:
        return Square(number_text(amount, 0), "urgent")
    least, most = answer.item.scale
    return Square(number_text(amount, 0), f"shade-{round(SHADES * (amount - least) / (most - least or 1))}")


def _unanswered(status: str | None) -> Square:
    if status == Assessment.Status.MISSED:
        return Square("×", "absent")
    return Square("/", "absent") if status == Assessment.Status.PARTIAL else Square()
