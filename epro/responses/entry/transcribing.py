"""Storing a whole form that was answered earlier, for actions that hold the participant's lock."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta

from epro.audit.trail import Trail
from epro.errors import Refused
from epro.instruments.answers import asked_items, check_value
from epro.instruments.definition import Definition, Item
from epro.instruments.marks import BLANK, Mark
from epro.responses.assessments.availability import live_response
from epro.responses.assessments.excuses import takes_late_sheet
from epro.responses.assessments.lifecycle import advance
from epro.responses.entry.completing import complete
from epro.responses.entry.modes import IMPORTED, Giving, check_giving, may_decline
from epro.responses.entry.storing import start_response, write_answers
from epro.responses.models import Answer, Assessment, Response
from epro.schedule.days import spell
from epro.studies.models import WordingPack
from epro.studies.status_history import check_could_answer, course_of

TRANSCRIBED = "response.transcribed"


def check_fillable(assessment: Assessment, now: datetime) -> None:
    if assessment.status == Assessment.Status.COMPLETED:
        raise Refused("This form is already completed.")
    if assessment.status == Assessment.Status.CANCELLED and not takes_late_sheet(
        assessment, course_of(assessment.participant), now
    ):
        raise Refused("This form was cancelled.")
    if assessment.status == Assessment.Status.UPCOMING and now < assessment.opens_at:
        raise Refused("This form is not open yet.")


def window_dates(assessment: Assessment) -> tuple[date, date]:
    """The first and last date that count. The first is the later one if spacing kept the form shut."""
    if assessment.kind == Assessment.Kind.DIARY:
        return assessment.due_on, assessment.due_on
    return assessment.opens_locally.date(), (assessment.closes_locally - timedelta(seconds=1)).date()


def check_filled_in_on(assessment: Assessment, on: date, now: datetime, *, imported: bool = False) -> None:
    """Only an imported response can be older than the enrolment."""
    participant = assessment.participant
    if on > participant.today(now):
        raise Refused(f"{spell(on)} is in the future.")
    if on < participant.enrolled_on and not imported:
        raise Refused(f"{spell(on)} is before enrolment, on {spell(participant.enrolled_on)}.")
    if assessment.kind == Assessment.Kind.DIARY and on != assessment.due_on:
        raise Refused(f"This is the diary entry for {spell(assessment.due_on)}, not for {spell(on)}.")
    check_could_answer(participant, on)


def is_outside_window(assessment: Assessment, on: date) -> bool:
    first, last = window_dates(assessment)
    return not first <= on <= last


def asked_of(definition: Definition, marks: Mapping[str, Mark], *, first_time: bool) -> tuple[Item, ...]:
    return asked_items(definition, {key: mark.value for key, mark in marks.items()}, first_time=first_time)


def store_whole_response(
    trail: Trail,
    assessment: Assessment,
    pack: WordingPack,
    marks: Mapping[str, Mark],
    *,
    giving: Giving,
    filled_in_on: date,
    reason: str = "",
    replacing: Response | None = None,
) -> Response:
    """Complete an assessment that `check_fillable` allows. Items left out of `marks` are blank.

    `replacing` must be the draft or partial response, if there is one: nothing is set aside unawares.
    """
    participant = assessment.participant
    assessment.refresh_from_db()
    assessment.participant = participant
    advance(trail, participant, assessment)
    check_fillable(assessment, trail.now)
    _check_pack(assessment, pack)
    imported = giving == IMPORTED
    if not imported:
        check_giving(giving, pack.questionnaire.definition, participant.study.protocol)
    check_filled_in_on(assessment, filled_in_on, trail.now, imported=imported)
    outside = is_outside_window(assessment, filled_in_on)
    if outside and not imported and not reason.strip():
        raise Refused(f"{spell(filled_in_on)} is outside this form's window. Give a reason.")
    begun = live_response(assessment)
    if begun and begun != replacing:
        raise Refused("This form has been begun on screen. Confirm that those answers are to be set aside.")
    response = start_response(
        trail, assessment, pack, replacing=begun, giving=giving, answered_on=filled_in_on
    )
    current: dict[str, Answer] = {}
    write_answers(trail, response, current, _answers(trail, response, marks))
    trail.event(TRANSCRIBED, {"response_id": response.pk, "outside_window": outside}, reason=reason)
    complete(trail, assessment, response, current, filled_in_on=filled_in_on)
    return response


def _check_pack(assessment: Assessment, pack: WordingPack) -> None:
    belongs_to = (pack.questionnaire.study_id, pack.questionnaire.instrument)
    if belongs_to != (assessment.participant.study_id, assessment.instrument) or not pack.approved_at:
        raise Refused("That is not an approved wording of this questionnaire in this study.")


def _answers(trail: Trail, response: Response, marks: Mapping[str, Mark]) -> dict[str, Answer]:
    definition = response.definition
    for key, mark in marks.items():
        item = definition.item(key)
        if mark.value is not None:
            check_value(item, mark.value)
        if mark.status == "declined" and not may_decline(definition, response.participant.study.protocol):
            raise Refused(f"In this study, a question of {definition.short_name} cannot be declined.")
    asked = asked_of(definition, marks, first_time=response.first_time)
    if all(marks.get(item.key, BLANK) == BLANK for item in asked):
        raise Refused("There is no answer to save.")
    return {
        item.key: (_asked if item in asked else _not_asked)(trail, item, marks.get(item.key, BLANK))
        for item in definition.items
    }


def _asked(trail: Trail, item: Item, mark: Mark) -> Answer:
    text = trail.free_text(mark.text) if mark.text else None
    return Answer(
        item=item.key, status=mark.status, value=mark.value, text=text, reading=mark.reading, marks=mark.marks
    )


def _not_asked(trail: Trail, item: Item, mark: Mark) -> Answer:
    """It counts for nothing, but the record still says what was marked."""
    marked = mark.marks or ("" if mark.value is None or mark.reading else str(mark.value))
    return Answer(item=item.key, status=Answer.Status.SKIPPED, marks=marked)
