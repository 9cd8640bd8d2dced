"""A blinded interviewer's report of having learnt a participant's treatment."""

from datetime import datetime

from django.db.models import Q, QuerySet

from epro.audit.actors import Actor
from epro.audit.models import Entry
from epro.audit.trail import Trail, chain_name
from epro.errors import Refused
from epro.responses.attesting import interviewer_of
from epro.responses.models import Alert, Assessment, Response, Unblinding
from epro.studies.access import Right
from epro.studies.changes import changing_participant

RULE = "interviewer.unblinded"
_LABEL = "The interviewer was unblinded, so another is needed"


def report_unblinding(
    *, actor: Actor, now: datetime, assessment: Assessment, ground: str, timing: str
) -> Alert:
    """Flags this interview and their later ones, and takes them off the participant for good.

    Returns the alert that tells the site and the study's managers.
    """
    participant = assessment.participant
    with changing_participant(participant, actor=actor, now=now, right=Right.INTERVIEW_BLIND) as trail:
        staff_id = interviewer_of(actor, assessment)
        assessment.refresh_from_db(fields=["opens_at", "status"])
        if not is_reportable(assessment, now):
            raise Refused("This interview has not opened, or was cancelled.")
        if ground not in Unblinding.Ground.values or timing not in Unblinding.Timing.values:
            raise Refused("Say how you learnt the treatment, and when.")
        flagged: list[tuple[int, Response | None]] = []
        for response in _entered_by(staff_id, assessment):
            form, draft = response.assessment, response.status == Response.Status.DRAFT
            if draft or form.opens_at >= assessment.opens_at:
                flagged.append((form.pk, response))
            if draft:
                _set_aside(trail, response)
        if assessment.pk not in dict(flagged):
            flagged.insert(0, (assessment.pk, None))
        for form_id, interview in flagged:
            report = Unblinding(
                participant=participant,
                assessment_id=form_id,
                response=interview,
                staff_id=staff_id,
                ground=ground,
                timing=timing if form_id == assessment.pk else Unblinding.Timing.BEFORE,
                reported_at=now,
            )
            trail.add("blinding.lost", report)
        alert = _alert(trail, assessment)
        Alert.objects.filter(pk=alert.pk).update(managers_due_at=now)
        return alert


def is_reportable(assessment: Assessment, now: datetime) -> bool:
    return assessment.opens_at <= now and assessment.status != Assessment.Status.CANCELLED


def _entered_by(staff_id: int, assessment: Assessment) -> QuerySet[Response]:
    """By the trail, because a response names only the last of the interviewers who worked on it."""
    touched = Entry.objects.filter(
        chain=chain_name(participant_id=assessment.participant_id),
        subject="response",
        actor_kind="staff",
        actor_id=staff_id,
    )
    # A refiled copy names its interviewer, though someone else filed it.
    named = Q(participant=assessment.participant_id, entered_by=staff_id)
    theirs = Response.objects.filter(Q(pk__in=touched.values("subject_id")) | named, status__in=Response.LIVE)
    return theirs.select_related("assessment").order_by("pk")


def _set_aside(trail: Trail, draft: Response) -> None:
    trail.change("response.expired", draft, status=Response.Status.EXPIRED)
    trail.change("assessment.reopened", draft.assessment, status=Assessment.Status.OPEN)


def _alert(trail: Trail, assessment: Assessment) -> Alert:
    about = {"participant": assessment.participant, "instrument": assessment.instrument, "rule": RULE}
    if standing := Alert.objects.filter(**about, status=Alert.Status.OPEN).first():
        return standing
    return trail.add(
        "alert.raised", Alert(**about, label=_LABEL, raised_at=trail.now, notice_due_at=trail.now)
    )
