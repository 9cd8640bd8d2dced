"""Taking a misfiled response out of the record, without deleting it."""

from datetime import datetime

from epro.audit.actors import Actor
from epro.audit.trail import Trail, required_reason
from epro.errors import Refused
from epro.responses.alerts.alerting import review_alerts
from epro.responses.assessments.excuses import excuse_for
from epro.responses.assessments.planning import replan
from epro.responses.blinding import require_readable
from epro.responses.models import Assessment, Response, Voiding
from epro.responses.review.correcting import right_to_correct
from epro.responses.review.reviewing import staff_id_of
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.status_history import course_of


def right_to_void(response: Response) -> Right:
    """The site cannot alter a blinded interview, but only the site can tell that one was misfiled."""
    return right_to_correct(response) or Right.MANAGE_PARTICIPANTS


def check_may_move(actor: Actor, response: Response, verb: str) -> None:
    """A rater must not choose which blinded interview their own class is compared with."""
    require_readable(actor, response.participant.study, response, f"a coordinator must {verb} it")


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
        response.participant = participant
        store_voiding(trail, response, ground, required_reason(reason))
        review_alerts(trail, participant, response.instrument)


def store_voiding(trail: Trail, response: Response, ground: str, reason: str) -> None:
    """Needs the participant's lock. The caller reviews the alerts."""
    check_voidable(response)
    if ground not in Voiding.Ground.values:
        raise Refused("Say what kind of mistake it was.")
    made = {"made_at": trail.now, "made_by_id": staff_id_of(trail.actor)}
    voiding = Voiding(response=response, ground=ground, reason=trail.free_text(reason), **made)
    trail.add("voiding.made", voiding, reason=reason)
    # An expired response gave up its assessment long ago, perhaps to another response.
    was_live = response.status in Response.LIVE
    trail.change("response.voided", response, reason=reason, status=Response.Status.VOIDED)
    if was_live:
        _vacate(trail, response.participant.assessments.get(pk=response.assessment_id), reason)
        replan(trail, response.participant)


def _vacate(trail: Trail, assessment: Assessment, reason: str) -> None:
    if trail.now < assessment.closes_at:
        status = Assessment.Status.OPEN if trail.now >= assessment.opens_at else Assessment.Status.UPCOMING
        trail.change("assessment.reopened", assessment, reason=reason, status=status, cause="")
    elif excuse := excuse_for(assessment, course_of(assessment.participant)):
        excused = {"status": Assessment.Status.CANCELLED, "cause": excuse}
        trail.change("assessment.cancelled", assessment, reason=reason, **excused)
    else:
        missed = {"status": Assessment.Status.MISSED, "cause": Assessment.Cause.VOIDED}
        trail.change("assessment.missed", assessment, reason=reason, **missed)
