"""What a lock, an unlock, an amendment and a rescore each do to one participant, whose lock is held."""

from collections.abc import Callable

from django.db.models import Q

from epro.audit.trail import Trail
from epro.conduct.expectation import settle_forms
from epro.responses.alerts.alerting import review_after_amendment, review_alerts
from epro.responses.assessments.availability import deadline
from epro.responses.assessments.lifecycle import advance, count_unsent, withdraw_form
from epro.responses.assessments.planning import replan
from epro.responses.entry.progress import current_answers
from epro.responses.entry.storing import store_scores
from epro.responses.models import Assessment, Response, Score
from epro.studies.models import Participant, PendingUpdate

Status = Assessment.Status
LOCKED = Assessment.Cause.LOCKED


def _lock(trail: Trail, participant: Participant, update: PendingUpdate) -> None:
    unstarted = []
    for assessment in participant.assessments.filter(status__in=Assessment.PENDING).order_by("pk"):
        if trail.now >= deadline(assessment):
            # It closed before the lock, and the tick had not yet noticed.
            advance(trail, participant, assessment)
        elif assessment.status == Status.IN_PROGRESS:
            withdraw_form(trail, assessment, LOCKED)
        else:
            unstarted.append(assessment)
    trail.change_all("assessment.cancelled", unstarted, status=Status.CANCELLED, cause=LOCKED)


def _unlock(trail: Trail, participant: Participant, update: PendingUpdate) -> None:
    stored, ahead = list(participant.assessments.order_by("pk")), []
    for assessment in (each for each in stored if each.cause == LOCKED):
        if assessment.status == Status.CANCELLED and trail.now < assessment.opens_at < assessment.closes_at:
            ahead.append(assessment)
        elif assessment.closes_at > trail.now:
            _reopen(trail, assessment)
        elif assessment.status == Status.PARTIAL:
            count_unsent(trail, participant, assessment)
    trail.change_all("assessment.reopened", ahead, status=Status.UPCOMING, cause="")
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


def _follow_amendment(trail: Trail, participant: Participant, update: PendingUpdate) -> None:
    # Someone who has left keeps their calendar, but their baseline follows the protocol in force.
    if participant.status not in Participant.ENDED:
        _replan_amended(trail, participant, update)
    review_after_amendment(trail, participant)
    if trail.entries and (version := participant.study.protocol_version):
        trail.event("participant.amended", {"version": version.number}, reason=_reason(update))


def _replan_amended(trail: Trail, participant: Participant, update: PendingUpdate) -> None:
    dropped = list(participant.assessments.filter(status=Status.CANCELLED).values_list("pk", flat=True))
    replan(trail, participant)
    # A form added to a date already past was never owed, so nobody missed it.
    for late in participant.assessments.filter(
        Q(pk__gt=update.last_assessment_id) | Q(pk__in=dropped),
        status=Status.MISSED,
        cause=Assessment.Cause.SCHEDULED_LATE,
    ):
        trail.change("assessment.cancelled", late, status=Status.CANCELLED)
    settle_forms(trail, participant)


def _rescore(trail: Trail, participant: Participant, update: PendingUpdate) -> None:
    current = Score.objects.filter(response__participant=participant, replaced_at=None)
    stale = current.exclude(missing_rule=participant.study.protocol.missing).values("response_id")
    responses = list(participant.responses.filter(pk__in=stale, status=Response.Status.COMPLETED))
    for response in responses:
        for row in response.scores.filter(replaced_at=None):
            trail.change("score.replaced", row, replaced_at=trail.now, reason=_reason(update))
        store_scores(trail, response, current_answers(response))
    for instrument in sorted({response.instrument for response in responses}):
        review_alerts(trail, participant, instrument)


def _reason(update: PendingUpdate) -> str:
    return update.reason.text if update.reason else ""


STEPS: dict[str, Callable[[Trail, Participant, PendingUpdate], None]] = {
    PendingUpdate.Task.UNLOCK: _unlock,
    PendingUpdate.Task.REPLAN: _follow_amendment,
    PendingUpdate.Task.RESCORE: _rescore,
    PendingUpdate.Task.LOCK: _lock,
}
