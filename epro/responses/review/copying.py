"""Storing a copy of a response under another form, for actions that hold both participants' locks."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.db.models import Model

from epro.audit.models import FreeText
from epro.audit.trail import Trail
from epro.responses.entry.storing import store_scores
from epro.responses.models import Answer, Assessment, Attestation, Correction, Response, Unblinding
from epro.responses.review.correcting import rule_of
from epro.studies.models import Identity

COPIED = "response.copied"
_AS_GIVEN = (
    *("instrument", "pack", "mode", "surrogate_relationship", "surrogate_reason", "first_time"),
    *("entered_by_id", "started_at", "answered_at", "entered_at", "checked_at", "closed_without_send"),
)


def _values(row: Model, *names: str) -> dict[str, Any]:
    return {name: getattr(row, name) for name in names}


def store_copy(
    trail: Trail, original: Response, form: Assessment, *, on: date, reason: str, reword: Callable[[str], str]
) -> tuple[Response, dict[int, Answer]]:
    """Returns it, and its answers by the ids of the original's. `reword` is given each correction's reason.

    The caller plans what it times, and reviews the alerts.
    """
    completed = original.entered_at is not None
    copy = Response(
        assessment=form,
        participant=form.participant,
        copy_of=original,
        status=Response.Status.COMPLETED if completed else Response.Status.PARTIAL,
        diary_date=form.due_on if form.kind == Assessment.Kind.DIARY else None,
        time_zone=form.time_zone,
        answered_on=on,
        corrected_at=original.corrected_at if original.answers.exclude(correction=None).exists() else None,
        **_values(original, *_AS_GIVEN),
    )
    trail.add(COPIED, copy, reason=reason)
    answers = _copy_answers(trail, original, copy, reword)
    if completed:
        trail.change("assessment.completed", form, status=Assessment.Status.COMPLETED, cause="")
        scored = original.scores.filter(replaced_at=None).first()
        current = {each.item: each for each in answers.values()}
        store_scores(trail, copy, current, rule=rule_of(scored) if scored else None)
    else:
        trail.change("assessment.left_partial", form, status=Assessment.Status.PARTIAL, cause="")
    _copy_blinding(trail, original, copy)
    return copy, answers


def _copy_answers(
    trail: Trail, original: Response, copy: Response, reword: Callable[[str], str]
) -> dict[int, Answer]:
    """With their history, so that what staff corrected does not pass for the patient's own answer."""
    copies: dict[int, Answer] = {}
    corrections: dict[int, Correction] = {}
    latest: dict[str, tuple[Answer, Answer]] = {}
    for old in original.answers.select_related("text", "correction__reason").order_by("pk"):
        new = Answer(
            response=copy, **_values(old, "item", "status", "value", "reading", "marks", "entered_at")
        )
        if made := old.correction:
            if made.pk not in corrections:
                why = _copy_text(trail, copy, made.reason, reword)
                again = Correction(
                    response=copy, reason=why, **_values(made, "ground", "made_at", "made_by_id")
                )
                corrections[made.pk] = trail.add("correction.made", again)
            new.correction = corrections[made.pk]
        if old.text:
            new.text = _copy_text(trail, copy, old.text, str)
        reason = new.correction.reason.text if new.correction else ""
        if old.item in latest:
            before, its_copy = latest[old.item]
            trail.change("answer.replaced", its_copy, reason=reason, replaced_at=before.replaced_at)
        copies[old.pk] = trail.add("answer.saved", new, reason=reason)
        latest[old.item] = old, new
    return copies


def _copy_text(trail: Trail, copy: Response, text: FreeText, reword: Callable[[str], str]) -> FreeText:
    """In the new record, so that it is erased with that person, and at once if they have been already."""
    row = trail.free_text(reword(text.text))
    if text.erased_at or Identity.objects.filter(participant=copy.participant).exclude(erased_at=None):
        trail.erase(row)
        row.refresh_from_db()
    return row


def _copy_blinding(trail: Trail, original: Response, copy: Response) -> None:
    """An interview keeps its attestation and flag, and is flagged if its interviewer knows this arm."""
    sworn = original.assessment.attestations.filter(staff=original.entered_by_id).order_by("pk").last()
    if not sworn:
        return
    again = Attestation(assessment=copy.assessment, **_values(sworn, "staff_id", "statement", "attested_at"))
    trail.add("blinding.attested", again)
    reports = list(original.unblindings.order_by("pk"))
    if not reports and copy.participant_id != original.participant_id:
        reports = list(copy.participant.unblindings.filter(staff=sworn.staff_id).order_by("pk")[:1])
        for report in reports:
            earlier = report.assessment.opens_at <= copy.started_at
            report.timing = Unblinding.Timing.BEFORE if earlier else Unblinding.Timing.AFTER
    for report in reports:
        about = {"participant": copy.participant, "assessment": copy.assessment, "response": copy}
        flag = Unblinding(**about, **_values(report, "staff_id", "ground", "timing", "reported_at"))
        trail.add("blinding.lost", flag)
