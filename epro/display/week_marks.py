"""Results for display, in which a diary week carries its days' marks, such as “corrected”."""

from dataclasses import replace
from datetime import date, datetime

from epro.display.scores import MarkedWeek, response_marks
from epro.responses.models import Response
from epro.responses.scores.results import Point, Results, in_reading_order, results_of, scores_of
from epro.studies.models import Participant


def shown_results(participant: Participant, now: datetime) -> list[Results]:
    return [_marked(each) for each in in_reading_order(results_of(participant, now))]


def _marked(results: Results) -> Results:
    days = {each.answered_on: each for each in results.responses}
    series = {
        name: replace(each, points=[_week(point, name, days) for point in each.points])
        for name, each in results.series.items()
    }
    return replace(results, series=series)


def _week(point: Point, score: str, days: dict[date, Response]) -> Point:
    if not point.week:
        return point
    sent = [days[on] for on in point.week.dates if on in days]
    rows = (scores_of(each).get(score) for each in sent)
    imputed = point.value is not None and any(row and row.imputed for row in rows)
    marks = tuple(dict.fromkeys(mark for each in sent for mark in response_marks(each)))
    return MarkedWeek(**{**vars(point), "imputed": imputed}, day_marks=marks)
