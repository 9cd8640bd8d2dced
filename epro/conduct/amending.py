"""Adopting the working copy as a new version, and carrying it to each participant."""

import logging
from contextlib import suppress
from datetime import UTC, datetime

from django.db.models import Max, QuerySet

from epro.audit.actors import SYSTEM, Actor
from epro.audit.trail import Trail, required_reason
from epro.conduct.amendment_effects import changes_calendars
from epro.conduct.expectation import settle_forms
from epro.errors import Refused
from epro.responses.alerts.alerting import review_alerts
from epro.responses.assessments.planning import replan
from epro.responses.entry.progress import current_answers
from epro.responses.entry.storing import store_scores
from epro.responses.models import Assessment, Response, Score
from epro.schedule.protocol import Protocol
from epro.schedule.superseded import succeeding
from epro.studies.access import Right
from epro.studies.changes import StudyLocked, changing_participant, changing_study
from epro.studies.drafting import definitions_for, obstacles, store_working_copy, working_copy
from epro.studies.models import Participant, PendingUpdate, Study
from epro.studies.questionnaires import definitions_of, main_pack
from epro.studies.setup import store_protocol

logger = logging.getLogger(__name__)
# The tick reaches the rest, so that a large study is not held in one long transaction.
AT_ONCE = 100


def new_stand_ins(study: Study, protocol: Protocol) -> list[str]:
    """The questionnaires that `protocol` would start giving in stand-in wording."""
    own, definitions = definitions_of(study), definitions_for(study, protocol)
    return [
        definitions[each].short_name
        for each in protocol.instruments
        if each not in study.protocol.instruments
        and (each not in own or ((pack := main_pack(study, each)) and pack.stand_in))
    ]


def amend(
    *,
    actor: Actor,
    now: datetime,
    study: Study,
    reviewed: Protocol,
    reason: str,
    accept_stand_in: bool = False,
) -> None:
    """`reviewed` is the working copy as the actor saw it. Nothing else is adopted in their name."""
    with changing_study(study, actor=actor, now=now) as trail:
        old, new = study.protocol, working_copy(study)
        if new == old:
            raise Refused("The working copy has no changes to adopt.")
        if new != reviewed:
            raise Refused("Someone else changed the working copy meanwhile. Review it again.")
        if problems := obstacles(study, new):
            raise Refused(" ".join(problems))
        required_reason(reason)
        if stand_ins := new_stand_ins(study, new):
            if not accept_stand_in:
                raise Refused(
                    f"{', '.join(stand_ins)}: the wording is a stand-in, not the validated text. "
                    "Load the owner's wording, or accept the stand-in."
                )
            trail.change("study.stand_in_accepted", study, stand_in_accepted=True)
            trail.event("protocol.stand_in_accepted", {"questionnaires": stand_ins})
        # No time zone has finished a later date than UTC's today.
        store_protocol(trail, study, succeeding(old, new, now.astimezone(UTC).date()), reason=reason)
        study.refresh_from_db(fields=["protocol_version"])
        store_working_copy(trail, study, study.protocol, "protocol.working_copy_adopted")
        if changes_calendars(old, new):
            taking_part = study.participants.exclude(status__in=Participant.ENDED)
            _start(trail, study, PendingUpdate.Task.REPLAN, taking_part, reason)


def scored_by_another_rule(study: Study) -> QuerySet[Response]:
    scores = Score.objects.filter(response__participant__study=study, replaced_at=None)
    stale = scores.exclude(missing_rule=study.protocol.missing).values("response_id")
    return Response.objects.filter(pk__in=stale, status=Response.Status.COMPLETED)


def rescore(*, actor: Actor, now: datetime, study: Study, reason: str) -> None:
    """Score past responses by the missing-item rule now in force. The earlier scores stay, as replaced."""
    with changing_study(study, actor=actor, now=now) as trail:
        stale = scored_by_another_rule(study)
        if not (count := stale.count()):
            raise Refused("Every response is already scored by the rule in force.")
        details = {"missing_rule": study.protocol.missing, "responses": count}
        trail.event("study.rescored", details, reason=required_reason(reason))
        participants = study.participants.filter(pk__in=stale.values("participant_id"))
        _start(trail, study, PendingUpdate.Task.RESCORE, participants, reason)


def pending_updates(study: Study) -> QuerySet[PendingUpdate]:
    return PendingUpdate.objects.filter(participant__study=study)


def finish_updates(*, now: datetime) -> None:
    """The tick's part: reach the participants whom the request left."""
    waiting = PendingUpdate.objects.filter(participant__study__status=Study.Status.LIVE)
    for update in waiting.select_related("participant", "reason").order_by("pk"):
        try:
            with suppress(StudyLocked):
                _carry_out(update, SYSTEM, now)
        except Exception:
            # One damaged record must not keep the amendment from everyone else.
            logger.exception("Could not update participant %s", update.participant_id)


def _start(trail: Trail, study: Study, task: str, participants: QuerySet[Participant], reason: str) -> None:
    why = trail.free_text(reason)
    last = Assessment.objects.aggregate(last=Max("pk"))["last"] or 0
    PendingUpdate.objects.bulk_create(
        [
            PendingUpdate(participant_id=pk, task=task, reason=why, last_assessment_id=last)
            for pk in participants.values_list("pk", flat=True)
        ],
        ignore_conflicts=True,
    )
    for update in pending_updates(study).select_related("participant", "reason").order_by("pk")[:AT_ONCE]:
        _carry_out(update, trail.actor, trail.now)


def _carry_out(update: PendingUpdate, actor: Actor, now: datetime) -> None:
    participant = update.participant
    with changing_participant(participant, actor=actor, now=now, right=Right.MANAGE_STUDY) as trail:
        claimed, _ = PendingUpdate.objects.filter(pk=update.pk).delete()
        if not claimed:
            return
        if update.task == PendingUpdate.Task.RESCORE:
            _rescore(trail, participant, update.reason.text)
        else:
            _follow_amendment(trail, participant, update)


def _follow_amendment(trail: Trail, participant: Participant, update: PendingUpdate) -> None:
    replan(trail, participant)
    # A form added to a date already past was never owed, so nobody missed it.
    for late in participant.assessments.filter(
        pk__gt=update.last_assessment_id,
        status=Assessment.Status.MISSED,
        cause=Assessment.Cause.SCHEDULED_LATE,
    ):
        trail.change("assessment.cancelled", late, status=Assessment.Status.CANCELLED)
    settle_forms(trail, participant)
    if trail.entries and (version := participant.study.protocol_version):
        trail.event("participant.amended", {"version": version.number}, reason=update.reason.text)


def _rescore(trail: Trail, participant: Participant, reason: str) -> None:
    current = Score.objects.filter(response__participant=participant, replaced_at=None)
    stale = current.exclude(missing_rule=participant.study.protocol.missing).values("response_id")
    responses = list(participant.responses.filter(pk__in=stale, status=Response.Status.COMPLETED))
    for response in responses:
        for row in response.scores.filter(replaced_at=None):
            trail.change("score.replaced", row, replaced_at=trail.now, reason=reason)
        store_scores(trail, response, current_answers(response))
    for instrument in sorted({response.instrument for response in responses}):
        review_alerts(trail, participant, instrument)
