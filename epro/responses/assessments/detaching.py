"""Parting an answered form from a visit that is not taking place, and joining the two again.

The form becomes an unscheduled one with the same answers and score, and the visit is free to be asked.
"""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from epro.audit.trail import Trail
from epro.responses.models import Assessment, Response
from epro.schedule.anchors import Anchors
from epro.schedule.plan import History, Planned, plan_with_cancelled
from epro.studies.models import Participant
from epro.studies.questionnaires import definitions_of

# Answers given longer than this before a postponed event's window no longer describe it.
STALE_AFTER = timedelta(days=14)
# Starts the slot of such a form, and is followed by its visit's key.
_DETACHED = "detached:"


class Answered(NamedTuple):
    form: Assessment
    on: date


def _answered(participant: Participant) -> list[Answered]:
    completed = participant.responses.filter(status=Response.Status.COMPLETED, diary_date=None)
    return [
        Answered(each.assessment, each.answered_on)
        for each in completed.select_related("assessment").order_by("pk")
    ]


def _visit_forms(
    participant: Participant, anchors: Anchors, now: datetime, **changes: object
) -> dict[str, Planned]:
    """By slot, each with its visit's own window, which no spacing rule has shortened."""
    study = participant.study
    protocol = study.protocol.model_copy(update={"diaries": (), "repeats": (), **changes})
    forms = plan_with_cancelled(protocol, definitions_of(study), anchors, History(), participant.today(now))
    return {each.slot: each for each in forms}


def parting(participant: Participant, anchors: Anchors, now: datetime) -> Iterator[Answered]:
    """Those whose visit would lose its date with `anchors`, or whose event would be put off for too long."""
    if not (answered := [each for each in _answered(participant) if each.form.visit]):
        return
    protocol, today = participant.study.protocol, participant.today(now)
    visits = {visit.key: visit for visit in protocol.visits}
    # A visit that they really had stays theirs when they change cohort.
    planned = _visit_forms(participant, anchors, now, cohorts=())
    for form, on in answered:
        if not (visit := visits.get(form.visit)) or form.instrument not in visit.forms:
            continue
        new = planned.get(form.slot)
        put_off = (
            new and new.due_on != form.due_on and new.last_day >= today and on < new.first_day - STALE_AFTER
        )
        if not new or (put_off and protocol.event_behind(visit.due)):
            yield Answered(form, on)


def follow_with_answers(trail: Trail, participant: Participant) -> None:
    """After staff changed a date, and before planning."""
    anchors = participant.anchors
    for form, _ in list(parting(participant, anchors, trail.now)):
        unscheduled: dict[str, Any] = {
            "kind": Assessment.Kind.UNSCHEDULED,
            "label": "Unscheduled",
            "visit": "",
            "occurrence": 0,
        }
        trail.change("assessment.detached", form, slot=f"{_DETACHED}{form.visit}:{form.pk}", **unscheduled)
    if not (loose := [each for each in _answered(participant) if each.form.slot.startswith(_DETACHED)]):
        return
    stored = {each.slot: each for each in participant.assessments.exclude(kind=Assessment.Kind.DIARY)}
    planned = _visit_forms(participant, anchors, trail.now)
    for form, on in reversed(loose):
        fitting = (
            each
            for each in planned.values()
            if (form.slot, form.instrument) == (f"{_DETACHED}{each.visit}:{form.pk}", each.instrument)
            and (each.due_on == form.due_on or each.first_day <= on <= each.last_day)
            and _is_free(stored.get(each.slot))
        )
        if new := next(fitting, None):
            _take_place(trail, form, new, stored.get(new.slot))
            del planned[new.slot]


def _is_free(form: Assessment | None) -> bool:
    return not form or not form.responses.filter(status__in=Response.LIVE).exists()


def _take_place(trail: Trail, form: Assessment, planned: Planned, unanswered: Assessment | None) -> None:
    if unanswered:
        gone = {"status": Assessment.Status.CANCELLED, "cause": Assessment.Cause.RESCHEDULED}
        trail.change("assessment.cancelled", unanswered, slot=f"replaced:{unanswered.pk}", **gone)
    place = {name: getattr(planned, name) for name in ("slot", "kind", "label", "visit", "occurrence")}
    trail.change("assessment.reattached", form, **place)
