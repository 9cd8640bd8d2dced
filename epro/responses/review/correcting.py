"""Correcting the answers of a finished response. The originals stay, and scores and alerts follow."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime

from epro.audit.actors import Actor
from epro.audit.trail import Trail, required_reason
from epro.errors import Refused
from epro.instruments.answers import check_value
from epro.instruments.definition import Item
from epro.instruments.scoring import MissingRule
from epro.responses.alerts.alerting import review_alerts
from epro.responses.entry.modes import may_decline
from epro.responses.entry.progress import current_answers
from epro.responses.entry.storing import Declined, Given, asked_keys, store_scores, write_answers
from epro.responses.models import Answer, Correction, Response, Score
from epro.responses.review.reviewing import check_finished, staff_id_of
from epro.studies.access import Right
from epro.studies.changes import changing_participant

UNREVIEWED = {"reviewed_at": None, "reviewed_by_id": None}


def right_to_correct(response: Response) -> Right | None:
    """None for a blinded interview, which would no longer be blind if the site could alter it."""
    respondent = response.definition.respondent
    if respondent == "blinded_interviewer":
        return None
    rating = respondent == "clinician" or response.mode == Response.Mode.RATING
    return Right.RATE if rating else Right.MANAGE_PARTICIPANTS


def correct_answers(
    *,
    actor: Actor,
    now: datetime,
    response: Response,
    answers: Mapping[str, Given],
    reason: str,
    ground: str = Correction.Ground.OTHER,
) -> Correction:
    """None leaves an item blank. Items that `answers` leaves out change only if branching says so."""
    participant = response.participant
    with changing_participant(participant, actor=actor, now=now, right=right_to_correct(response)) as trail:
        response.refresh_from_db()
        response.participant = participant
        return store_corrected_answers(trail, response, answers, ground, reason)


def add_correction(trail: Trail, response: Response, ground: str, reason: str) -> Correction:
    """Needs the participant's lock."""
    check_finished(response, "corrected")
    if ground not in Correction.Ground.values:
        raise Refused("Say what kind of mistake it was.")
    why = trail.free_text(required_reason(reason))
    correction = Correction(
        response=response, ground=ground, reason=why, made_at=trail.now, made_by_id=staff_id_of(trail.actor)
    )
    return trail.add("correction.made", correction, reason=reason)


def store_corrected_answers(
    trail: Trail, response: Response, answers: Mapping[str, Given], ground: str, reason: str
) -> Correction:
    correction = add_correction(trail, response, ground, reason)
    current = current_answers(response)
    new = _replacements(trail, response, current, answers)
    for answer in new.values():
        answer.correction = correction
    write_answers(trail, response, current, new, reason)
    trail.change("response.corrected", response, reason=reason, corrected_at=trail.now, **UNREVIEWED)
    _replace_scores(trail, response, current, reason)
    review_alerts(trail, response.participant, response.instrument)
    return correction


def _replacements(
    trail: Trail, response: Response, current: dict[str, Answer], given: Mapping[str, Given]
) -> dict[str, Answer]:
    new = {
        key: _answer(trail, response, response.definition.item(key), value)
        for key, value in given.items()
        if not _already_reads(current.get(key), value)
    }
    asked = asked_keys(response, current | new)
    for key in [key for key in new if key not in asked]:
        if new.pop(key).status != Answer.Status.BLANK:
            raise Refused(f"Question {key} does not apply, given the other answers.")
    if not new:
        raise Refused("No answer differs from the record, so there is nothing to correct.")
    for key, answer in (current | new).items():
        skipped = answer.status == Answer.Status.SKIPPED
        if skipped == (key in asked):
            new[key] = Answer(item=key, status=Answer.Status.BLANK if skipped else Answer.Status.SKIPPED)
    return new


def _already_reads(answer: Answer | None, given: Given) -> bool:
    if not answer:
        return False
    if isinstance(given, Declined):
        return answer.status == Answer.Status.DECLINED
    if _is_blank(given):
        return answer.status == Answer.Status.BLANK
    if isinstance(given, str):
        return bool(answer.text and answer.text.text == given.strip())
    return answer.value == given


def _is_blank(given: Given) -> bool:
    return given is None or (isinstance(given, str) and not given.strip())


def _answer(trail: Trail, response: Response, item: Item, given: Given) -> Answer:
    """Unlike a patient, staff may blank any item: the source may hold no answer to it."""
    if isinstance(given, Declined):
        if not may_decline(response.definition, response.participant.study.protocol):
            name = response.definition.short_name
            raise Refused(f"In this study, a question of {name} cannot be declined.")
        return Answer(item=item.key, status=Answer.Status.DECLINED)
    if given is None or _is_blank(given):
        return Answer(item=item.key, status=Answer.Status.BLANK)
    if isinstance(given, str):
        if item.kind != "text":
            raise Refused(f"Question {item.key} takes a whole number.")
        return Answer(item=item.key, text=trail.free_text(given))
    check_value(item, given)
    return Answer(item=item.key, value=given)


def _replace_scores(trail: Trail, response: Response, current: dict[str, Answer], reason: str) -> None:
    """Under the rule that made them, not today's: changing the rule is a decision of its own."""
    old = list(response.scores.filter(replaced_at=None).order_by("pk"))
    if not old:
        return
    for row in old:
        trail.change("score.replaced", row, reason=reason, replaced_at=trail.now)
    store_scores(trail, response, current, rule=rule_of(old[0]), reason=reason)


def rule_of(score: Score) -> MissingRule:
    return "prorate" if score.missing_rule == "prorate" else "strict"


def corrected_answers(response: Response) -> dict[str, list[tuple[Answer | None, Answer]]]:
    """By item, oldest first: what stood before each correction, and the answer that it put there."""
    steps: dict[str, list[tuple[Answer | None, Answer]]] = defaultdict(list)
    if response.corrected_at:
        before: dict[str, Answer] = {}
        rows = response.answers.select_related("text", "correction__made_by", "correction__reason")
        for answer in rows.order_by("pk"):
            if answer.correction_id:
                steps[answer.item].append((before.get(answer.item), answer))
            before[answer.item] = answer
    return dict(steps)
