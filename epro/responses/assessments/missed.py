"""Finding missed forms, and recording why they were missed."""

from collections.abc import Collection
from datetime import datetime

from django.db.models import F, Q

from epro.audit.actors import Actor
from epro.errors import Refused
from epro.responses.assessments.planning import replan
from epro.responses.models import Assessment
from epro.schedule.days import spell
from epro.schedule.windows import GRACE
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.models import Participant

Status = Assessment.Status
NOT_COMPLETED = (Status.MISSED, Status.PARTIAL)


def answerable(now: datetime) -> Q:
    """Open or still to come, by the clock."""
    unstarted = Q(status__in=Assessment.UNSTARTED, closes_at__gt=now)
    return unstarted | Q(status=Status.IN_PROGRESS, closes_at__gt=now - GRACE)


def overdue(now: datetime) -> Q:
    """Those that the next tick will close as missed or partial, with no cause."""
    unstarted = Q(status__in=Assessment.UNSTARTED, closes_at__lte=now)
    closed = unstarted | Q(status=Status.IN_PROGRESS, closes_at__lte=now - GRACE)
    return closed & Q(opens_at__lt=F("closes_at"), participant__status__in=Participant.ANSWERING)


def unexplained(now: datetime) -> Q:
    return Q(status__in=NOT_COMPLETED, cause="") | overdue(now)


def explainable(now: datetime) -> Q:
    """Staff may replace a reason of their own, but never one that the schedule or an action gave."""
    return Q(status__in=NOT_COMPLETED, cause__in=["", *Assessment.STAFF_CAUSES]) | overdue(now)


def record_missed_reason(
    *,
    actor: Actor,
    now: datetime,
    participant: Participant,
    assessment_ids: Collection[int],
    cause: str,
    note: str = "",
) -> None:
    """One reason for one or more of the participant's missed or partial forms."""
    with changing_participant(participant, actor=actor, now=now, right=Right.MANAGE_PARTICIPANTS) as trail:
        if cause not in Assessment.STAFF_CAUSES:
            raise Refused("Choose one of the listed reasons.")
        chosen = participant.assessments.filter(pk__in=assessment_ids)
        if not assessment_ids or chosen.count() != len(set(assessment_ids)):
            raise Refused("Choose one or more of this participant's forms.")
        if chosen.filter(overdue(now)).exists():
            # Closing a form can time the next one, and the tick would no longer see that it has to.
            replan(trail, participant)
        if other := chosen.exclude(explainable(now)).first():
            state = other.get_cause_display() or other.get_status_display()
            raise Refused(f"The form due on {spell(other.due_on)} takes no reason: {state.lower()}.")
        note_id = trail.free_text(note).pk if note.strip() else None
        for each in chosen.order_by("due_on", "pk"):
            trail.change("assessment.explained", each, cause=cause, cause_note_id=note_id, reason=note)
