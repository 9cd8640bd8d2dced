"""The steps that write a response, for actions that hold the participant's lock."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import date, datetime

from epro.audit.trail import Trail
from epro.errors import Refused
from epro.instruments.answers import asked_items, check_value
from epro.instruments.definition import Definition, Item
from epro.instruments.scoring import MissingRule, score
from epro.responses.alerts.alerting import alert_on_answers, alert_on_scores
from epro.responses.entry.modes import AT_HOME, Giving, may_decline
from epro.responses.entry.progress import values_of
from epro.responses.entry.quoting import is_first_time
from epro.responses.models import Answer, Assessment, Response, Score
from epro.schedule.days import local_date
from epro.studies.models import WordingPack


class Declined:
    """The patient would rather not answer, and has confirmed it."""


DECLINED = Declined()
# A code or number, the text of a text item, DECLINED, or None to leave an optional item blank.
Given = int | str | Declined | None


def _counts_for(assessment: Assessment, answered_at: datetime) -> date:
    if assessment.kind == Assessment.Kind.DIARY:
        return assessment.due_on
    return local_date(answered_at, assessment.time_zone)


def start_response(
    trail: Trail,
    assessment: Assessment,
    pack: WordingPack,
    *,
    replacing: Response | None = None,
    giving: Giving = AT_HOME,
    answered_on: date | None = None,
) -> Response:
    if replacing:
        trail.change("response.expired", replacing, status=Response.Status.EXPIRED)
    trail.change("assessment.started", assessment, status=Assessment.Status.IN_PROGRESS)
    response = Response(
        assessment=assessment,
        participant=assessment.participant,
        instrument=assessment.instrument,
        diary_date=assessment.due_on if assessment.kind == Assessment.Kind.DIARY else None,
        pack=pack,
        time_zone=assessment.time_zone,
        started_at=trail.now,
        answered_on=answered_on or _counts_for(assessment, trail.now),
        first_time=is_first_time(assessment.participant, pack.questionnaire.definition),
        **_how_given(trail, giving),
    )
    return trail.add("response.started", response)


def continue_response(trail: Trail, response: Response, giving: Giving) -> None:
    """A response carries the mode in which it was finished. The trail keeps any earlier one."""
    trail.change("response.continued", response, reason="", **_how_given(trail, giving))


def _how_given(trail: Trail, giving: Giving) -> dict[str, object]:
    return asdict(giving) | {"entered_by_id": trail.actor.id if trail.actor.kind == "staff" else None}


def store_answers(
    trail: Trail,
    response: Response,
    current: dict[str, Answer],
    given: Mapping[str, Given],
    *,
    reason: str = "",
) -> None:
    """Add `given` to the response and to `current`, retiring follow-ups that no longer apply."""
    definition = response.definition
    items = {item.key: item for item in definition.items}
    if unknown := sorted(set(given) - set(items)):
        raise Refused(f"{definition.short_name} has no question {unknown[0]}.")
    if DECLINED in given.values() and not may_decline(definition, response.participant.study.protocol):
        raise Refused(f"In this study, a question of {definition.short_name} cannot be declined.")
    new = {
        key: _answer(trail, items[key], value)
        for key, value in given.items()
        if key not in current or not _same(current[key], value)
    }
    asked = asked_keys(response, current | new)
    if not_asked := [key for key in given if key not in asked]:
        raise Refused(f"Question {not_asked[0]} does not apply, given the earlier answers.")
    for key, answer in current.items():
        if key not in asked and answer.status != Answer.Status.SKIPPED:
            new[key] = Answer(item=key, status=Answer.Status.SKIPPED)
    write_answers(trail, response, current, new, reason)


def asked_keys(response: Response, answers: dict[str, Answer]) -> set[str]:
    asked = asked_items(response.definition, values_of(answers), first_time=response.first_time)
    return {item.key for item in asked}


def _same(answer: Answer, given: Given) -> bool:
    if isinstance(given, Declined):
        return answer.status == Answer.Status.DECLINED
    if isinstance(given, str):
        return bool(answer.text and answer.text.text == given.strip())
    return answer.status == Answer.Status.BLANK if given is None else answer.value == given


def _answer(trail: Trail, item: Item, given: Given) -> Answer:
    if isinstance(given, Declined):
        return Answer(item=item.key, status=Answer.Status.DECLINED)
    if given is None or (isinstance(given, str) and not given.strip()):
        if not item.optional:
            raise Refused(f"Question {item.key} needs an answer.")
        return Answer(item=item.key, status=Answer.Status.BLANK)
    if isinstance(given, str) != (item.kind == "text"):
        raise Refused(f"Question {item.key} takes {'text' if item.kind == 'text' else 'a whole number'}.")
    if isinstance(given, str):
        return Answer(item=item.key, text=trail.free_text(given))
    check_value(item, given)
    return Answer(item=item.key, value=given)


def write_answers(
    trail: Trail, response: Response, current: dict[str, Answer], new: dict[str, Answer], reason: str = ""
) -> None:
    for key, answer in new.items():
        answer.response, answer.entered_at = response, trail.now
        if key in current:
            trail.change("answer.replaced", current[key], replaced_at=trail.now, reason=reason)
    trail.add_all("answer.saved", list(new.values()), reason=reason)
    alert_on_answers(trail, response, new, current)
    current.update(new)


def fill_gaps(trail: Trail, response: Response, current: dict[str, Answer]) -> None:
    """Give every item a row, so that "never asked" and "left blank" stay different things."""
    definition = response.definition
    asked = asked_keys(response, current)
    gaps = {
        item.key: Answer(
            item=item.key, status=Answer.Status.BLANK if item.key in asked else Answer.Status.SKIPPED
        )
        for item in definition.items
        if item.key not in current
        or (item.key in asked and current[item.key].status == Answer.Status.SKIPPED)
    }
    write_answers(trail, response, current, gaps)


def store_scores(
    trail: Trail,
    response: Response,
    current: dict[str, Answer],
    *,
    rule: MissingRule | None = None,
    reason: str = "",
) -> None:
    """By the protocol's missing-item rule, unless another is given."""
    definition: Definition = response.definition
    rule = rule or response.participant.study.protocol.missing
    rows = [
        Score(
            response=response,
            name=name,
            value=result.value,
            why_empty=result.reason,
            imputed=result.imputed,
            missing_rule=rule,
            definition_version=definition.version,
            created_at=trail.now,
        )
        for name, result in score(definition, values_of(current), missing=rule).items()
    ]
    trail.add_all("score.computed", rows, reason=reason)


def store_completion(
    trail: Trail,
    assessment: Assessment,
    response: Response,
    current: dict[str, Answer],
    *,
    answered: datetime | date,
    without_send: bool = False,
) -> None:
    """`answered` is a date alone where nobody recorded the time. The caller plans what this form times."""
    response.participant = assessment.participant
    at = answered if isinstance(answered, datetime) else None
    fill_gaps(trail, response, current)
    trail.change(
        "response.closed_without_send" if without_send else "response.completed",
        response,
        status=Response.Status.COMPLETED,
        answered_on=_counts_for(assessment, at) if at else answered,
        answered_at=at,
        entered_at=trail.now,
        closed_without_send=without_send,
    )
    trail.change("assessment.completed", assessment, status=Assessment.Status.COMPLETED, cause="")
    store_scores(trail, response, current)
    alert_on_scores(trail, response)
