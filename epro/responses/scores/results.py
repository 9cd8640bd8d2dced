"""A participant's scores over time: the one source for pages, reports and exports."""

from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from functools import partial

from django.db.models import Prefetch

from epro.instruments import definition as rules
from epro.instruments.wording import Wording
from epro.responses.models import Assessment, Response, Score
from epro.responses.scores.levels import level_item, levels_of
from epro.responses.scores.points import by_date, form_points, weekly_points, with_change
from epro.responses.scores.points import lacks_time_stamp as lacks_time_stamp
from epro.responses.scores.points import overlapping as overlapping
from epro.responses.scores.points import scores_of as scores_of
from epro.responses.scores.series import Point as Point
from epro.responses.scores.series import Results as Results
from epro.responses.scores.series import Series as Series
from epro.schedule.weeks import Week, diary_weeks
from epro.studies.models import Participant, Study
from epro.studies.questionnaires import NoWording, current_pack, definitions_of

NOT_TIME_STAMPED = "not time-stamped"
CLOSED_WITHOUT_SEND = "closed without Send"


def in_reading_order(every: Iterable[Results]) -> list[Results]:
    """A study's leading questionnaires and diaries come before the rest."""
    return sorted(every, key=lambda each: (not each.definition.first_in_visit, not each.definition.diary))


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
    assessments, completed = [each for each in assessments if each.status != cancelled], by_date(completed)
    protocol, results = participant.study.protocol, []
    day_one = participant.day_one if protocol.uses_day_one else None
    for instrument, definition in definitions.items():
        responses = [each for each in completed if each.instrument == instrument]
        expected = [each for each in assessments if each.instrument == instrument]
        if not expected:
            continue
        weeks = _weeks_begun(participant, instrument, expected, now) if definition.diary else []
        points: Mapping[str, list[Point]] = {}
        if scored and definition.diary:
            points = weekly_points(definition, weeks, responses, expected)
        elif scored:
            points = form_points(definition, responses, expected, day_one, protocol.late_baseline_days)
        thresholds = protocol.thresholds.get(instrument, {})
        series = {
            each.name: Series(
                each,
                thresholds.get(each.name, each.meaningful_change),
                with_change(points[each.name]),
                _levels(english, definition, each, responses),
                definition.at_baseline,
                compares_with="baseline" if protocol.uses_day_one else "last",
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
