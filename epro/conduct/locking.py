"""Locking a study's data, and unlocking it again."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Count, Q

from epro.audit.actors import Actor
from epro.audit.trail import Trail, recording, required_reason
from epro.corelab.progress import ungraded_interviews
from epro.errors import Refused
from epro.responses.assessments.availability import deadline
from epro.responses.assessments.drafts import WITH_RULES, patients_drafts, would_count
from epro.responses.assessments.lifecycle import advance, count_unsent, withdraw_form
from epro.responses.assessments.planning import replan
from epro.responses.models import Alert, Assessment, Query, Response
from epro.studies.changes import changing_study
from epro.studies.models import Participant, Study

Status = Assessment.Status
LOCKED = Assessment.Cause.LOCKED


@dataclass(frozen=True)
class StillOpen:
    started: int
    unstarted: int
    upcoming: int
    queries: int
    alerts: int
    ungraded: int = 0
    # Of those started: the ones that would count, unsent, if their windows were left to close.
    whole: int = 0


def still_open(study: Study, now: datetime) -> StillOpen:
    """What a lock would cut short or leave unsettled. The clock decides, whether or not the tick has run."""
    waiting = Q(status__in=Assessment.UNSTARTED, closes_at__gt=now)
    forms = Assessment.objects.filter(participant__study=study, status__in=Assessment.PENDING).aggregate(
        started=Count("pk", filter=Q(status=Status.IN_PROGRESS)),
        unstarted=Count("pk", filter=waiting & Q(opens_at__lte=now)),
        upcoming=Count("pk", filter=waiting & Q(opens_at__gt=now)),
    )
    return StillOpen(
        **forms,
        queries=Query.objects.filter(participant__study=study).exclude(status=Query.Status.CLOSED).count(),
        alerts=Alert.objects.filter(participant__study=study, status=Alert.Status.OPEN).count(),
        ungraded=ungraded_interviews(study),
        whole=sum(map(would_count, patients_drafts(study).prefetch_related(*WITH_RULES))),
    )


def lock_study(*, actor: Actor, now: datetime, study: Study, reason: str = "") -> None:
    """Forms that are open or ahead are cancelled, and the answers of those begun are kept as partial."""
    with changing_study(study, actor=actor, now=now, despite_lock=True) as study_trail:
        if study.status != Study.Status.LIVE:
            raise Refused(f"Only a live study can be locked, and this one is {study.status}.")
        participants = _hold_participants(study)
        study_trail.change("study.locked", study, status=Study.Status.LOCKED, reason=reason)
        pending = Assessment.objects.filter(participant__study=study, status__in=Assessment.PENDING)
        affected = set(pending.values_list("participant_id", flat=True).distinct())
        for participant in participants:
            if participant.pk in affected:
                with _recording_for(participant, actor, now) as trail:
                    _close_windows(trail, participant)


def unlock_study(*, actor: Actor, now: datetime, study: Study, reason: str) -> None:
    """Forms whose windows have not closed come back. Those that closed meanwhile are not held as missed."""
    with changing_study(study, actor=actor, now=now, despite_lock=True) as study_trail:
        if study.status != Study.Status.LOCKED:
            raise Refused("The study is not locked.")
        required_reason(reason)
        taking_part = [each for each in _hold_participants(study) if each.status not in Participant.ENDED]
        study_trail.change("study.unlocked", study, status=Study.Status.LIVE, reason=reason)
        for participant in taking_part:
            with _recording_for(participant, actor, now) as trail:
                _resume(trail, participant)


def _hold_participants(study: Study) -> list[Participant]:
    """Waits for each save that is under way. Any later one waits for us, and then reads the new status."""
    return list(study.participants.select_for_update(no_key=True).order_by("pk"))


def _recording_for(participant: Participant, actor: Actor, now: datetime) -> AbstractContextManager[Trail]:
    return recording(actor=actor, now=now, study_id=participant.study_id, participant_id=participant.pk)


def _close_windows(trail: Trail, participant: Participant) -> None:
    for assessment in participant.assessments.filter(status__in=Assessment.PENDING).order_by("pk"):
        if trail.now >= deadline(assessment):
            # It closed before the lock, and the tick had not yet noticed.
            advance(trail, participant, assessment)
        else:
            withdraw_form(trail, assessment, LOCKED)


def _resume(trail: Trail, participant: Participant) -> None:
    stored = list(participant.assessments.order_by("pk"))
    for assessment in stored:
        if assessment.cause == LOCKED and assessment.closes_at > trail.now:
            _reopen(trail, assessment)
        elif assessment.cause == LOCKED and assessment.status == Status.PARTIAL:
            count_unsent(trail, participant, assessment)
    replan(trail, participant)
    # Open-ended diaries and repeating forms are planned only a little ahead, so some are first planned now.
    newest = stored[-1].pk if stored else 0
    for assessment in participant.assessments.filter(pk__gt=newest, status=Status.MISSED):
        withdraw_form(trail, assessment, LOCKED)


def _reopen(trail: Trail, assessment: Assessment) -> None:
    status = Status.OPEN if assessment.opens_at <= trail.now else Status.UPCOMING
    if assessment.status == Status.PARTIAL:
        for response in assessment.responses.filter(status=Response.Status.PARTIAL):
            trail.change("response.resumed", response, status=Response.Status.DRAFT)
            status = Status.IN_PROGRESS
    trail.change("assessment.reopened", assessment, status=status, cause="")
