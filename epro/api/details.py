"""A participant's details, arm and strata, and their enrolment date."""

from typing import Any

from ninja import Router

from epro.api.bodies import ArmChange, DetailsChange, EnrolmentDateChange
from epro.api.callers import Request, caller_in
from epro.api.participants import MANAGE, ONE, Participant, holding, read_participant
from epro.api.problems import PROBLEMS, heed
from epro.conduct import enrolment_date
from epro.errors import NotAllowed
from epro.studies import arms, details

router = Router(tags=["Participants"])
_PARTICIPANT = {200: Participant, **PROBLEMS}


@router.put(ONE + "/details", response=_PARTICIPANT)
def set_details(request: Request, study: str, code: str, body: DetailsChange) -> dict[str, Any]:
    """Sets the study's own details, other than strata."""
    caller = caller_in(request, study, MANAGE)
    details.set_details(
        actor=caller.actor,
        now=caller.now,
        participant=caller.participant(code),
        values=body.details,
        reason=body.reason,
    )
    return read_participant(request, study, code)


@router.put(ONE + "/arm", response=_PARTICIPANT)
def set_arm(request: Request, study: str, code: str, body: ArmChange) -> dict[str, Any]:
    """Records the arm and strata. After the lock only an empty arm can be filled, with a reason."""
    caller = caller_in(request, study)
    participant = caller.participant(code)
    if not arms.may_allocate(caller.rights):
        raise NotAllowed("This needs a coordinator's, clinician's or manager's token that may see arms.")
    arms.set_arm(
        actor=caller.actor,
        now=caller.now,
        participant=participant,
        arm=body.arm,
        strata=body.strata,
        reason=body.reason,
    )
    return read_participant(request, study, code)


@router.put(ONE + "/enrolment-date", response=_PARTICIPANT)
def correct_enrolment_date(
    request: Request, study: str, code: str, body: EnrolmentDateChange
) -> dict[str, Any]:
    """Forms that count from enrolment move with it."""
    caller = caller_in(request, study, MANAGE)
    participant, on = caller.participant(code), body.on
    with holding(caller, participant):
        if on != participant.enrolled_on:
            enrolment_date.check_enrolment_date(participant, on, caller.now)
            warnings = enrolment_date.warnings_for_enrolment_date(participant, on, caller.now)
            heed(warnings, accepted=body.accept_warnings)
            enrolment_date.correct_enrolment_date(
                actor=caller.actor, now=caller.now, participant=participant, on=on, reason=body.reason
            )
    return read_participant(request, study, code)
