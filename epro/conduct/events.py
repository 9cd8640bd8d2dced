"""Dating, moving and cancelling a participant's events, and putting them in a cohort."""

from contextlib import AbstractContextManager
from datetime import date, datetime, time
from typing import NamedTuple

from epro.audit.actors import Actor
from epro.audit.trail import Trail, required_reason
from epro.conduct.occurrences.marks import follow_marks
from epro.conduct.occurrences.orders import (
    EventOrder,
    Outcome,
    Step,
    is_a_correction,
    reference_digest,
    step_for,
)
from epro.conduct.scheduling import MANAGE, follow_anchors
from epro.errors import Refused
from epro.schedule.days import spell
from epro.studies.changes import changing_participant
from epro.studies.models import Occurrence, Participant
from epro.studies.status_grounds import GROUNDS


class Applied(NamedTuple):
    outcome: Outcome
    occurrence: Occurrence


def apply_event(*, actor: Actor, now: datetime, participant: Participant, order: EventOrder) -> Applied:
    """Records, moves or cancels, whichever the order comes to. An immediate repeat changes nothing."""

    def changing() -> AbstractContextManager[Trail]:
        return changing_participant(participant, actor=actor, now=now, right=MANAGE)

    # The outer trail only holds the lock, because Day 1 and the status are actions with trails of their own.
    with changing():
        step = step_for(participant, order, now)
        replans = step.changes_date
        with changing() as trail:
            _store(trail, participant, step, order)
        if replans or not step.occurrence.cancelled_at:
            follow_marks(actor=actor, now=now, participant=participant, step=step, order=order)
        if replans:
            with changing() as trail:
                follow_anchors(trail, participant)
    return Applied(step.outcome, step.occurrence)


def record_event(
    *,
    actor: Actor,
    now: datetime,
    participant: Participant,
    event: str,
    on: date,
    at: time | None = None,
    reason: str = "",
    reference: str = "",
    ground: str = "",
) -> Occurrence:
    """With a `reference`, a repeat changes nothing and a new date is a move. Without, both are refused."""
    order = EventOrder(event, on, at, reference, reason=reason, ground=ground)
    with changing_participant(participant, actor=actor, now=now, right=MANAGE):
        if not reference.strip():
            check_new(step_for(participant, order, now))
        return apply_event(actor=actor, now=now, participant=participant, order=order).occurrence


def check_new(step: Step) -> None:
    if step.outcome != "recorded":
        raise Refused(f"{step.event.name} is already recorded, on {spell(step.occurrence.on)}.")


def move_event(
    *, actor: Actor, now: datetime, occurrence: Occurrence, on: date, at: time | None = None, reason: str = ""
) -> None:
    order = EventOrder(occurrence.event, on, at, reason=reason, number=occurrence.number)
    apply_event(actor=actor, now=now, participant=occurrence.participant, order=order)
    occurrence.refresh_from_db(fields=["on", "at", "seen_at"])


def cancel_event(*, actor: Actor, now: datetime, occurrence: Occurrence, reason: str) -> None:
    """It stays on record, and so do the answers to its forms."""
    order = EventOrder(occurrence.event, cancel=True, reason=reason, number=occurrence.number)
    apply_event(actor=actor, now=now, participant=occurrence.participant, order=order)
    occurrence.refresh_from_db(fields=["cancelled_at", "seen_at"])


def _store(trail: Trail, participant: Participant, step: Step, order: EventOrder) -> None:
    occurrence, reason = step.occurrence, order.reason
    if step.outcome == "recorded":
        # Someone who is paused or has left gets no change of status that could hold the coded reason.
        if order.ground and participant.status != Participant.Status.ACTIVE:
            reason = f"{GROUNDS[order.ground]}. {reason}"
        trail.add("event.recorded", occurrence, reason=reason)
        return
    if not occurrence.reference_digest:
        digest = reference_digest(participant, order.reference)
        trail.change("event.referenced", occurrence, reference_digest=digest)
    if step.outcome == "unchanged":
        return
    mends = step.changes_date and is_a_correction(step.event, occurrence, participant.today(trail.now))
    if mends and not reason.strip():
        verb = "move" if step.outcome == "moved" else "cancel"
        raise Refused(f"Give a reason to {verb} {step.event.name} of {spell(occurrence.on)}.")
    if step.outcome == "moved":
        trail.change("event.moved", occurrence, on=step.on, at=step.at, reason=reason)
    else:
        trail.change("event.cancelled", occurrence, cancelled_at=trail.now, reason=reason)
    if occurrence.by_patient and not occurrence.seen_at:
        trail.change("event.seen", occurrence, seen_at=trail.now)


def check_cohort(participant: Participant, cohort: str) -> None:
    if cohort and cohort not in (cohorts := participant.study.protocol.cohorts):
        known = f" Its cohorts are: {', '.join(cohorts)}." if cohorts else ""
        raise Refused(f"The protocol has no cohort “{cohort}”.{known}")


def set_cohort(
    *, actor: Actor, now: datetime, participant: Participant, cohort: str, reason: str = ""
) -> None:
    """Changing a cohort that is already set needs a reason."""
    with changing_participant(participant, actor=actor, now=now, right=MANAGE) as trail:
        if cohort == participant.cohort:
            return
        check_cohort(participant, cohort)
        if participant.cohort:
            required_reason(reason)
        trail.change("participant.cohort_set", participant, cohort=cohort, reason=reason)
        follow_anchors(trail, participant)
