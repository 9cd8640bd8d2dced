"""A participant's scores over time: the one source for pages, reports and exports."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import partial
from typing import Literal

from django.db.models import Prefetch

from epro.instruments import definition as rules
from epro.instruments.exact import difference
from epro.instruments.weekly import DAYS_IN_WEEK, weekly_scores
from epro.instruments.wording import Wording
from epro.responses.levels import level_item, levels_of
from epro.responses.models import Assessment, Response, Score
from epro.schedule.weeks import Week, diary_weeks
from epro.studies.models import Participant, Study
from epro.studies.questionnaires import NoWording, current_pack, definitions_of

NOT_TIME_STAMPED = "not time-stamped"


@dataclass(frozen=True)
class Point:
    """One score at one form or diary week. A gap has no value, and says why."""

    label: str
    on: date
    value: float | None
    why_empty: str = ""
    imputed: bool = False
    is_baseline: bool = False
    # From baseline; only for points after it.
    change: float | None = None
    response: Response | None = None
    overlaps: bool = False
    week: Week | None = None
    days_used: int | None = None
    # A diary week that is still running.
    provisional: bool = False
    # How many of the forms behind it were filled in at a time that nobody recorded.
    unstamped: int = 0


@dataclass(frozen=True)
class Series:
    score: rules.Score
    threshold: float | None
    points: list[Point]
    # The name of each value, for a score that is a level.
    levels: Mapping[float, str] = field(default_factory=dict)
    # False for a form that is never given at baseline, such as a rating of change.
    has_baseline: bool = True
    # Where `points` are only some of the participant's, the baseline among all of them.
    whole_baseline: Point | None = None

    @property
    def baseline(self) -> Point | None:
        found = (point for point in self.points if point.is_baseline and point.value is not None)
        return next(found, self.whole_baseline)

    @property
    def latest(self) -> Point | None:
        return next((point for point in reversed(self.points) if point.value is not None), None)

    def direction(self, change: float) -> Literal["better", "worse", "same"]:
        if change == 0:
            return "same"
        return "better" if (change > 0) == (self.score.higher_is == "better") else "worse"

    def is_meaningful(self, change: float) -> bool | None:
        return None if self.threshold is None else abs(change) >= self.threshold


@dataclass(frozen=True)
class Results:
    """Every series of an instrument has the same occasions in the same order."""

    definition: rules.Definition
    series: dict[str, Series]
    # Completed responses by date, each with `current_scores`.
    responses: list[Response]
    weeks: list[Week] = field(default_factory=list)

    @property
    def headline(self) -> Series | None:
        return self.series.get(self.definition.headline or next(iter(self.series), ""))


def in_reading_order(every: Iterable[Results]) -> list[Results]:
    """A study's leading questionnaires and diaries come before the rest."""
    return sorted(every, key=lambda each: (not each.definition.first_in_visit, not each.definition.diary))


def scores_of(response: Response) -> dict[str, Score]:
    rows = getattr(response, "current_scores", None)
    return {row.name: row for row in (response.scores.filter(replaced_at=None) if rows is None else rows)}


def lacks_time_stamp(response: Response) -> bool:
    return response.answered_at is None and response.status == Response.Status.COMPLETED


def overlapping(definition: rules.Definition, completed: Iterable[Response]) -> set[int]:
    """The ids of responses given sooner after the one before than the manual allows."""
    ids: set[int] = set()
    last = None
    for response in _by_date(completed) if definition.spacing_days else ():
        if last and (response.answered_on - last).days < (definition.spacing_days or 0):
            ids.add(response.pk)
        last = response.answered_on
    return ids


def _by_date(responses: Iterable[Response]) -> list[Response]:
    return sorted(responses, key=lambda each: (each.answered_on, each.id))


def results_of(participant: Participant, now: datetime) -> list[Results]:
    completed = (
        participant.responses.filter(status=Response.Status.COMPLETED)
        .select_related("assessment")
        .prefetch_related(
            "pack__questionnaire",
            Prefetch("scores", Score.objects.filter(replaced_at=None), "current_scores"),
        )
    )
    return results_from(
        participant,
        now,
        definitions=definitions_of(participant.study),
        assessments=participant.assessments.order_by("pk"),
        completed=completed,
        english=partial(_english, participant.study),
    )


def results_from(
    participant: Participant,
    now: datetime,
    *,
    definitions: Mapping[str, rules.Definition],
    assessments: Iterable[Assessment],
    completed: Iterable[Response],
    english: Callable[[str], Wording | None],
    scored: bool = True,
) -> list[Results]:
    """From rows that are already read. Unless `scored`, it finds the responses and weeks but no series."""
    cancelled = Assessment.Status.CANCELLED
    assessments, completed = [each for each in assessments if each.status != cancelled], _by_date(completed)
    results = []
    for instrument, definition in definitions.items():
        responses = [each for each in completed if each.instrument == instrument]
        expected = [each for each in assessments if each.instrument == instrument]
        if not expected:
            continue
        weeks = _weeks_begun(participant, instrument, expected, now) if definition.diary else []
        points: Mapping[str, list[Point]] = {}
        if scored and definition.diary:
            points = _weekly_points(definition, weeks, responses, expected)
        elif scored:
            points = _form_points(definition, responses, expected, participant.day_one)
        thresholds = participant.study.protocol.thresholds.get(instrument, {})
        series = {
            each.name: Series(
                each,
                thresholds.get(each.name, each.meaningful_change),
                _with_change(points[each.name]),
                _levels(english, definition, each, responses),
                definition.at_baseline,
            )
            for each in definition.scores
            if each.name in points
        }
        results.append(Results(definition, series, responses, weeks))
    return results


def _english(study: Study, instrument: str) -> Wording | None:
    try:
        return current_pack(study, instrument, "en").wording
    except NoWording:
        return None


def _levels(
    english: Callable[[str], Wording | None],
    definition: rules.Definition,
    score: rules.Score,
    responses: list[Response],
) -> dict[float, str]:
    """In the portal's language where the study has it, whatever the participant reads."""
    if not responses or not level_item(definition, score):
        return {}
    wording = english(definition.id) or responses[-1].pack.wording
    return levels_of(wording, score) if score in wording.definition.scores else {}


def _weeks_begun(
    participant: Participant, instrument: str, expected: list[Assessment], now: datetime
) -> list[Week]:
    today = participant.today(now)
    asked = {each.due_on for each in expected}
    weeks = diary_weeks(participant.study.protocol, instrument, participant.anchors, today)
    return [
        week
        for week in weeks
        if week.first <= today and (week.baseline or week.first in asked or asked.intersection(week.dates))
    ]


def _weekly_points(
    definition: rules.Definition, weeks: list[Week], responses: list[Response], expected: list[Assessment]
) -> Mapping[str, list[Point]]:
    daily = {
        each.answered_on: {name: row.value for name, row in scores_of(each).items()} for each in responses
    }
    unstamped = {each.answered_on for each in responses if lacks_time_stamp(each)}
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
                )
            )
    return points


def _why_no_week(definition: rules.Definition, week: Week, reason: str) -> str:
    days = (week.last - week.first).days + 1
    if days < definition.least_days:
        return f"only {days} {'day' if days == 1 else 'days'} long; a score needs {definition.least_days}"
    return reason.replace(f"of {DAYS_IN_WEEK} days", f"of {days} days")


def _form_points(
    definition: rules.Definition, responses: list[Response], expected: list[Assessment], day_one: date | None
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
                )
            )
        before = [
            i for i, point in enumerate(scored) if day_one and point.on <= day_one and point.value is not None
        ]
        if before and definition.at_baseline:
            scored[before[-1]] = replace(scored[before[-1]], is_baseline=True)
        points[name] = sorted(scored + gaps, key=lambda point: point.on)
    return points


def _why_missing(assessment: Assessment) -> str:
    what = "missed" if assessment.status == Assessment.Status.MISSED else "started but not sent"
    return f"{what}: {assessment.get_cause_display().lower()}" if assessment.cause else what


def _with_change(points: list[Point]) -> list[Point]:
    baseline, result = None, []
    for point in points:
        if baseline is not None and point.value is not None:
            point = replace(point, change=difference(point.value, baseline))
        if point.is_baseline:
            baseline = point.value
        result.append(point)
    return result
