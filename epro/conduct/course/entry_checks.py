"""How a participant stands against the protocol's entry rules. Nothing acts on the result."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import StrEnum

from django.db.models import Prefetch

from epro.instruments.definition import Definition
from epro.instruments.weekly import DAYS_IN_WEEK, weekly_scores
from epro.responses.assessments.availability import deadline
from epro.responses.models import Assessment, Response, Score
from epro.responses.scores.points import scores_of
from epro.schedule.days import dates_between
from epro.schedule.entry_rules import EntryRule
from epro.studies.models import Participant
from epro.studies.questionnaires import definitions_of
from epro.studies.reader import Reader
from epro.studies.status_history import course_of, ending_before


class Verdict(StrEnum):
    MET = "Met"
    NOT_MET = "Not met"
    UNKNOWN = "Not yet known"
    WITHHELD = "Withheld"


@dataclass(frozen=True)
class Check:
    rule: EntryRule
    definition: Definition
    verdict: Verdict
    value: float | None = None
    why_empty: str = ""
    # The first and last day of a diary's week, or a form's date twice.
    dates: tuple[date, date] | None = None
    # Days of that week that can still be answered, or that came before enrolment while there is no Day 1.
    days_to_come: int = 0


def satisfies(rule: EntryRule, value: float) -> bool:
    return (rule.at_least is None or value >= rule.at_least) and (
        rule.at_most is None or value <= rule.at_most
    )


def entry_checks(participant: Participant, reader: Reader, now: datetime) -> list[Check]:
    if not (rules := participant.study.protocol.entry_rules):
        return []
    definitions, instruments = definitions_of(participant.study), {rule.instrument for rule in rules}
    completed: list[Response] = list(
        participant.responses.filter(
            status=Response.Status.COMPLETED,
            instrument__in=instruments,
            answered_on__lte=participant.day_one or date.max,
        )
        .prefetch_related(Prefetch("scores", Score.objects.filter(replaced_at=None), "current_scores"))
        .order_by("answered_on", "pk")
    )
    pending = participant.assessments.filter(kind=Assessment.Kind.DIARY, status__in=Assessment.PENDING)
    to_come = {(each.instrument, each.due_on) for each in pending if now < deadline(each)}
    # The figures behind a screen failure stay as they were on its day.
    ending = (
        ending_before(course_of(participant), date.max) if participant.status in Participant.ENDED else None
    )
    today, checks = ending.on if ending else participant.today(now), []
    for rule in rules:
        if not (definition := definitions.get(rule.instrument)):
            continue
        responses = [each for each in completed if each.instrument == rule.instrument]
        if reader.withholds(definition):
            checks.append(Check(rule, definition, Verdict.WITHHELD, why_empty="from a blinded interview"))
        elif definition.diary:
            open_days = {on for instrument, on in to_come if instrument == rule.instrument}
            checks.append(_of_diary(rule, definition, participant, responses, open_days, today))
        else:
            checks.append(_of_form(rule, definition, responses))
    return checks


def _of_form(rule: EntryRule, definition: Definition, responses: list[Response]) -> Check:
    if not responses:
        return Check(rule, definition, Verdict.UNKNOWN, why_empty="not answered")
    latest = responses[-1]
    score = scores_of(latest).get(rule.score) or Score(why_empty="not in this version of the questionnaire")
    dates = (latest.answered_on, latest.answered_on)
    return Check(rule, definition, _judge(rule, score.value), score.value, score.why_empty, dates)


def _judge(rule: EntryRule, value: float | None) -> Verdict:
    return Verdict.UNKNOWN if value is None else Verdict.MET if satisfies(rule, value) else Verdict.NOT_MET


def _of_diary(
    rule: EntryRule,
    definition: Definition,
    participant: Participant,
    responses: list[Response],
    open_days: set[date],
    today: date,
) -> Check:
    answered = {each.answered_on: each for each in responses}
    # Today counts once it is answered, so that the figures do not dip each morning.
    last = (participant.day_one or today) - timedelta(days=1)
    if not participant.day_one and today in answered:
        last = today
    week = dates_between(last - timedelta(days=DAYS_IN_WEEK - 1), last)
    if participant.status not in Participant.ENDED and not participant.day_one:
        # As the week moves on, days that can be answered take the place of these.
        open_days = open_days | {on for on in week if on < participant.enrolled_on}
    days = [answered[on] for on in week if on in answered]
    to_come = len(open_days.intersection(week) - answered.keys())
    dates = (week[0], last)
    if not rule.score:
        outcomes = {_judge(rule, count) for count in range(len(days), len(days) + to_come + 1)}
        verdict = outcomes.pop() if len(outcomes) == 1 else Verdict.UNKNOWN
        return Check(rule, definition, verdict, len(days), "", dates, to_come)
    daily = [{name: row.value for name, row in scores_of(each).items()} for each in days]
    if not (result := weekly_scores(definition, daily).get(rule.score)):
        return Check(rule, definition, Verdict.UNKNOWN, why_empty="this score has no weekly value")
    verdict = Verdict.UNKNOWN if to_come else _judge(rule, result.value)
    return Check(rule, definition, verdict, result.value, result.reason, dates, to_come)
