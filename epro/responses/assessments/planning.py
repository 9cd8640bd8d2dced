"""Keeping a participant's stored assessments in step with the protocol and the anchors."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

from epro.audit.trail import Trail
from epro.responses.assessments.cancelling import cancel_for_event, cancel_unplanned, cause_when_missed
from epro.responses.assessments.lifecycle import advance, count_unsent, withdraw_form
from epro.responses.assessments.zone_shifts import differs_only_by_zone_rules
from epro.responses.models import Assessment, Response, ZoneCheck
from epro.schedule.plan import History, Planned, plan_with_cancelled
from epro.schedule.protocol import Protocol
from epro.schedule.windows import Window
from epro.schedule.zone_rules import rules_version
from epro.studies.models import Participant
from epro.studies.questionnaires import definitions_of

Status, Cause = Assessment.Status, Assessment.Cause
_PASSED_BY = (Cause.PAUSED, Cause.LOCKED, Cause.SCHEDULED_LATE, Cause.NO_WORDING)
_SET_BY_THE_WINDOW = ("opens_at", "closes_at", "status", "cause")


def history_of(participant: Participant, stored: Iterable[Assessment]) -> History:
    completed = participant.responses.filter(status=Response.Status.COMPLETED, diary_date=None)
    rows = list(completed.order_by("answered_on").values_list("assessment_id", "instrument", "answered_on"))
    return history_from(stored, rows)


def history_from(stored: Iterable[Assessment], rows: list[tuple[int, str, date]]) -> History:
    """`rows` are the assessment, instrument and date of each completed form, oldest first."""
    completed_on = {assessment_id: on for assessment_id, _, on in rows}
    ended, released, lapsed = {}, set(), {}
    for each in stored:
        # A form that was dropped from the schedule never happened, so it cannot time the next one.
        sat_out = each.cause in _PASSED_BY
        dropped = each.status == Status.CANCELLED and not sat_out
        if each.status not in Assessment.PENDING and not dropped:
            ended[each.slot] = completed_on.get(each.pk, each.due_on)
        if each.kind == Assessment.Kind.REPEAT and each.status in (Status.MISSED, Status.PARTIAL):
            lapsed[each.slot] = each.last_day
        if each.released:
            released.add(each.slot)
    return History({instrument: on for _, instrument, on in rows}, ended, released, lapsed)


def replan(trail: Trail, participant: Participant) -> None:
    """Add, move and cancel what has not been started. Needs the participant's lock."""
    stored = {each.slot: each for each in participant.assessments.all()}
    if not stored:
        # A study's first windows say which zone rules it starts from.
        first = ZoneCheck(study_id=participant.study_id, version=rules_version())
        ZoneCheck.objects.bulk_create([first], ignore_conflicts=True)
    for each in stored.values():
        advance(trail, participant, each)
    if participant.status in Participant.ENDED:
        for each in stored.values():
            # The review page promised that a form with every answer would count.
            counts = each.status == Status.IN_PROGRESS and count_unsent(trail, participant, each)
            if not counts and each.status in Assessment.PENDING:
                withdraw_form(trail, each, Assessment.Cause.ENDED)
        _follow_events_after_ending(trail, participant, stored)
        return
    protocol = participant.study.protocol
    history = history_of(participant, stored.values())
    definitions = definitions_of(participant.study)
    new, waiting = [], set()
    today = participant.today(trail.now)
    for planned in plan_with_cancelled(protocol, definitions, participant.anchors, history, today):
        series = planned.slot.rpartition(":")[0]
        if series in waiting:
            continue
        assessment = stored.pop(planned.slot, None)
        if planned.cancelled:
            if assessment:
                cancel_for_event(trail, assessment)
        elif assessment:
            _follow(trail, participant, assessment, planned)
            # A round that kept its window after a void is the next one, so those after it are not due yet.
            if planned.kind == "repeat" and assessment.status in Assessment.UNSTARTED:
                waiting.add(series)
        else:
            fields = _fields(planned, protocol, participant.time_zone, trail.now)
            new.append(Assessment(participant=participant, slot=planned.slot, **fields))
    trail.add_all("assessment.planned", new)
    cancel_unplanned(trail, protocol, stored.values())


def _follow_events_after_ending(
    trail: Trail, participant: Participant, stored: dict[str, Assessment]
) -> None:
    """An event can come to light after a withdrawal or a death. Its forms then take paper, and never open."""
    study, today = participant.study, participant.today(trail.now)
    if not (protocol := study.protocol).events:
        return
    history = history_of(participant, stored.values())
    of_events = {visit.key for visit in protocol.visits if protocol.event_behind(visit.due)}
    for planned in plan_with_cancelled(protocol, definitions_of(study), participant.anchors, history, today):
        assessment = stored.pop(planned.slot, None)
        fields = _fields(planned, protocol, participant.time_zone, trail.now)
        if fields["status"] != Status.MISSED:
            fields |= {"status": Status.CANCELLED, "cause": Cause.ENDED}
        if planned.cancelled:
            if assessment:
                cancel_for_event(trail, assessment)
        elif not assessment:
            if planned.visit in of_events:
                trail.add(
                    "assessment.planned", Assessment(participant=participant, slot=planned.slot, **fields)
                )
        elif assessment.cause == Cause.EVENT or (
            planned.visit in of_events
            and assessment.status in (Status.MISSED, Status.CANCELLED)
            and (assessment.due_on != planned.due_on or assessment.cause == Cause.RESCHEDULED)
        ):
            trail.change("assessment.moved", assessment, **_with_true_cause(trail, assessment, fields))
    for each in stored.values():
        if each.visit in of_events and each.status in (Status.MISSED, Status.CANCELLED):
            withdraw_form(trail, each, Cause.RESCHEDULED)


def _fields(planned: Planned, protocol: Protocol, zone: str, now: datetime) -> dict[str, Any]:
    window = planned.window(protocol, zone)
    if now >= window.closes_at:
        status, cause = Status.MISSED, Assessment.Cause.SCHEDULED_LATE.value
    else:
        status, cause = Status.OPEN if now >= window.opens_at else Status.UPCOMING, ""
    return {
        "kind": planned.kind,
        "instrument": planned.instrument,
        "label": planned.label,
        "visit": planned.visit,
        "position": planned.position,
        "occurrence": planned.occurrence,
        "due_on": planned.due_on,
        "held": planned.held,
        "time_zone": zone,
        "opens_at": window.opens_at,
        "closes_at": window.closes_at,
        "status": status,
        "cause": cause,
    }


def _follow(trail: Trail, participant: Participant, assessment: Assessment, planned: Planned) -> None:
    if assessment.status in (Status.IN_PROGRESS, Status.COMPLETED):
        return
    fields = _fields(planned, participant.study.protocol, participant.time_zone, trail.now)
    if assessment.status in Assessment.UNSTARTED:
        if fields["status"] == Status.MISSED and _was_timed_by_a_voided_form(participant, assessment):
            return
        # After a move, a window that has begun in either zone keeps the old one, so that no day is lost.
        begun = min(assessment.opens_at, fields["opens_at"]) <= trail.now
        if begun and assessment.time_zone != participant.time_zone and assessment.due_on == planned.due_on:
            fields = _fields(planned, participant.study.protocol, assessment.time_zone, trail.now)
        if assessment.opens_at <= trail.now and _is_left_to_the_zone_check(assessment, fields):
            fields = {name: value for name, value in fields.items() if name not in _SET_BY_THE_WINDOW}
        trail.change("assessment.moved", assessment, **_with_true_cause(trail, assessment, fields))
    elif fields["status"] == Status.MISSED:
        moved = assessment.status == Status.MISSED and assessment.due_on != planned.due_on
        if assessment.cause in (Cause.EVENT, Cause.RESCHEDULED) or (
            moved and assessment.cause == Cause.SCHEDULED_LATE
        ):
            trail.change("assessment.missed", assessment, **_with_true_cause(trail, assessment, fields))
    elif _deserves_another_chance(assessment, planned):
        _reopen(trail, assessment, fields, resume=False)
    elif is_widened(assessment, planned, participant.study.protocol, trail.now):
        fields = _fields(planned, participant.study.protocol, assessment.time_zone, trail.now)
        _reopen(trail, assessment, fields, resume=fields["status"] == Status.OPEN)


def _with_true_cause(trail: Trail, assessment: Assessment, fields: dict[str, Any]) -> dict[str, Any]:
    """A form that returns to a window which it had missed was not scheduled late, nor was an open one."""
    if fields.get("status") != Status.MISSED:
        return fields
    if (earlier := cause_when_missed(trail, assessment, fields["closes_at"])) is not None:
        return fields | {"cause": earlier}
    same_day = (assessment.due_on, assessment.time_zone) == (fields["due_on"], fields["time_zone"])
    return fields | {"cause": Cause.CUT_SHORT} if same_day and assessment.status == Status.OPEN else fields


def _reopen(trail: Trail, assessment: Assessment, fields: dict[str, Any], *, resume: bool) -> None:
    """With `resume`, answers given in the same window are a draft again."""
    for response in assessment.responses.filter(status=Response.Status.PARTIAL):
        if resume:
            trail.change("response.resumed", response, status=Response.Status.DRAFT)
            fields = fields | {"status": Status.IN_PROGRESS}
        else:
            trail.change("response.expired", response, status=Response.Status.EXPIRED)
    trail.change("assessment.reopened", assessment, **fields)


def is_widened(assessment: Assessment, planned: Planned, protocol: Protocol, now: datetime) -> bool:
    """Whether the protocol now keeps open a form that has closed. A move west or a new zone rule does not."""
    window = planned.window(protocol, assessment.time_zone)
    longer = window.closes_at > now >= assessment.closes_at and window.opens_at < window.closes_at
    return longer and not differs_only_by_zone_rules(assessment, window)


def _is_left_to_the_zone_check(assessment: Assessment, fields: dict[str, Any]) -> bool:
    """New zone rules must not close an open form or repeat its reminder. See conduct/zone_changes.py."""
    if fields["status"] == Status.OPEN and not assessment.reminded_opens_at:
        return False
    planned = Window(fields["opens_at"], fields["closes_at"])
    return fields["time_zone"] == assessment.time_zone and differs_only_by_zone_rules(assessment, planned)


def _was_timed_by_a_voided_form(participant: Participant, assessment: Assessment) -> bool:
    """Such a repeat keeps its window rather than move into the past: the mistake was not the patient's."""
    voided = participant.responses.filter(instrument=assessment.instrument, status=Response.Status.VOIDED)
    return assessment.kind == Assessment.Kind.REPEAT and voided.exists()


def _deserves_another_chance(assessment: Assessment, planned: Planned) -> bool:
    """A rebooked visit opens again. A diary day's date never moves, so a missed one stays missed."""
    if assessment.status == Status.CANCELLED and assessment.cause != Assessment.Cause.PAUSED:
        return True
    return planned.due_on != assessment.due_on
