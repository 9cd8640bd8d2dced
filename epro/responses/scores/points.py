"""From stored scores to the points of a series: forms, gaps, diary weeks, baseline and change."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date

from epro.instruments import definition as rules
from epro.instruments.exact import difference
from epro.instruments.weekly import DAYS_IN_WEEK, weekly_scores
from epro.responses.models import Assessment, Response, Score
from epro.responses.scores.series import Point
from epro.schedule.baseline import baseline_among
from epro.schedule.weeks import Week


def scores_of(response: Response) -> dict[str, Score]:
    rows = getattr(response, "current_scores", None)
    return {row.name: row for row in (response.scores.filter(replaced_at=None) if rows is None else rows)}


def lacks_time_stamp(response: Response) -> bool:
    return response.answered_at is None and response.status == Response.Status.COMPLETED


def overlapping(definition: rules.Definition, completed: Iterable[Response]) -> set[int]:
    """The ids of responses given sooner after the one before than the manual allows."""
    ids: set[int] = set()
    last = None
    for response in by_date(completed) if definition.spacing_days else ():
        if last and (response.answered_on - last).days < (definition.spacing_days or 0):
            ids.add(response.pk)
        last = response.answered_on
    return ids


def by_date(responses: Iterable[Response]) -> list[Response]:
    return sorted(responses, key=lambda each: (each.answered_on, each.id))


def weekly_points(
    definition: rules.Definition, weeks: list[Week], responses: list[Response], expected: list[Assessment]
) -> Mapping[str, list[Point]]:
    daily = {
        each.answered_on: {name: row.value for name, row in scores_of(each).items()} for each in responses
    }
    unstamped = {each.answered_on for each in responses if lacks_time_stamp(each)}
    closed = {each.answered_on for each in responses if each.closed_without_send}
    pending = {each.due_on for each in expected if each.status in Assessment.PENDING}
    points: dict[str, list[Point]] = {each.name: [] for each in definition.scores if each.weekly}
    for week in weeks:
        dates = week.dates
        provisional, not_stamped = not pending.isdisjoint(dates), len(unstamped.intersection(dates))
        for name, result in weekly_scores(definition, [daily[on] for on in dates if on in daily]).items():
            points[name].append(
                Point(
                    label=week.label,
                    on=week.last,
                    value=result.value,
                    why_empty=result.reason and _why_no_week(definition, week, result.reason),
                    is_baseline=week.baseline,
                    week=week,
                    days_used=result.days_used,
                    provisional=provisional,
                    unstamped=not_stamped,
                    closed_without_send=len(closed.intersection(dates)),
                )
            )
    return points


def _why_no_week(definition: rules.Definition, week: Week, reason: str) -> str:
    days = (week.last - week.first).days + 1
    if days < definition.least_days:
        return f"only {days} {'day' if days == 1 else 'days'} long; a score needs {definition.least_days}"
    return reason.replace(f"of {DAYS_IN_WEEK} days", f"of {days} days")


def form_points(
    definition: rules.Definition,
    responses: list[Response],
    expected: list[Assessment],
    day_one: date | None,
    late_days: int = 0,
) -> Mapping[str, list[Point]]:
    too_soon = overlapping(definition, responses)
    gaps = [
        Point(each.label, each.due_on, None, _why_missing(each))
        for each in expected
        if each.status in (Assessment.Status.MISSED, Assessment.Status.PARTIAL)
    ]
    points, stored = {}, [(response, scores_of(response)) for response in responses]
    for name in (each.name for each in definition.scores):
        scored = []
        for response, rows in stored:
            row = rows.get(name) or Score(why_empty="not in this version of the questionnaire")
            scored.append(
                Point(
                    label=response.assessment.label,
                    on=response.answered_on,
                    value=row.value,
                    why_empty=row.why_empty,
                    imputed=row.imputed,
                    response=response,
                    overlaps=response.pk in too_soon,
                    unstamped=int(lacks_time_stamp(response)),
                    closed_without_send=int(response.closed_without_send),
                )
            )
        valued = [i for i, point in enumerate(scored) if point.value is not None]
        found = baseline_among([scored[i].on for i in valued], day_one, late_days)
        if day_one and found is not None and definition.at_baseline:
            point = scored[valued[found]]
            scored[valued[found]] = replace(point, is_baseline=True, late_baseline=point.on > day_one)
        points[name] = sorted(scored + gaps, key=lambda point: point.on)
    return points


def _why_missing(assessment: Assessment) -> str:
    what = "missed" if assessment.status == Assessment.Status.MISSED else "started but not sent"
    return f"{what}: {assessment.get_cause_display().lower()}" if assessment.cause else what


def with_change(points: list[Point]) -> list[Point]:
    baseline, last, result = None, None, []
    for point in points:
        if (value := point.value) is not None:
            if last:
                change = None if baseline is None else difference(value, baseline)
                point = replace(
                    point, change=change, since_last=difference(value, last[0]), previous_on=last[1]
                )
            last = value, point.on
        if point.is_baseline:
            baseline = point.value
        result.append(point)
    return result
