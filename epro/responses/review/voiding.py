"""Taking a misfiled response out of the record, without deleting it."""

from datetime import datetime

from epro.audit.actors import Actor
from epro.audit.trail import Trail, required_reason
from epro.errors import Refused
from epro.responses.alerts.alerting import review_alerts
from epro.responses.assessments.planning import replan
from epro.responses.models import Assessment, Response, Voiding
from epro.responses.review.correcting import right_to_correct
from epro.responses.review.reviewing import staff_id_of
from epro.studies.access import Right
from epro.studies.changes import changing_participant


def right_to_void(response: Response) -> Right:
    """The site cannot alter a blinded interview, but only the site can tell that one was misfiled."""
    return right_to_correct(response) or Right.MANAGE_PARTICIPANTS


def check_voidable(response: Response) -> None:
    if response.status == Response.Status.VOIDED:
        raise Refused("This response is already voided.")


def void_response(
    *,
    actor: Actor,
    now: datetime,
    response: Response,
    reason: str,
    ground: str = Voiding.Ground.WRONG_PARTICIPANT,
) -> None:
    participant = response.participant
    with changing_participant(participant, actor=actor, now=now, right=right_to_void(response)) as trail:
        response.refresh_from_db()
        check_voidable(response)
        if ground not in Voiding.Ground.values:
            raise Refused("Say what kind of mistake it was.")
        why = trail.free_text(required_reason(reason))
        voiding = Voiding(
            response=response, ground=ground, reason=why, made_at=now, made_by_id=staff_id_of(actor)
        )
        trail.add("voiding.made", voiding, reason=reason)
        # An expired response gave up its assessment long ago, perhaps to another response.
        was_live = response.status in Response.LIVE
        trail.change("response.voided", response, reason=reason, status=Response.Status.VOIDED)
        if was_live:
            _vacate(trail, Assessment.objects.get(pk=response.assessment_id), reason)
            replan(trail, participant)
        review_alerts(trail, participant, response.instrument)


def _vacate(trail: Trail, assessment: Assessment, reason: str) -> None:
    if trail.now >= assessment.closes_at:
        missed = {"status": Assessment.Status.MISSED, "cause": Assessment.Cause.VOIDED}
        trail.change("assessment.missed", assessment, reason=reason, **missed)
    else:
        status = Assessment.Status.OPEN if trail.now >= assessment.opens_at else Assessment.Status.UPCOMING
        trail.change("assessment.reopened", assessment, reason=reason, status=status, cause="")
