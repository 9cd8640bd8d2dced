"""Correcting a blinded interview, which only its interviewer may do, and only while still blinded."""

from collections.abc import Mapping
from datetime import datetime

from epro.audit.actors import Actor
from epro.errors import NotAllowed, Refused
from epro.responses.attesting import STATEMENT, interviewer_of
from epro.responses.entry.storing import Given
from epro.responses.models import Attestation, Correction, Response
from epro.responses.review.correcting import store_corrected_answers
from epro.studies.access import Right
from epro.studies.changes import changing_participant

GROUNDS = {
    Correction.Ground.ENTRY_ERROR.value: "The interviewer entered it wrongly",
    Correction.Ground.RESPONDENT.value: "The participant corrected their answer",
    Correction.Ground.SOURCE.value: "It differs from the interviewer's notes",
}


def correct_interview(
    *, actor: Actor, now: datetime, response: Response, answers: Mapping[str, Given], ground: str
) -> Correction:
    """Calling it attests that they are still blinded. The grades lapse, and it is graded afresh.

    The reason is one of `GROUNDS`: raters read reasons, and a typed one could tell them the answer.
    """
    participant = response.participant
    with changing_participant(participant, actor=actor, now=now, right=Right.INTERVIEW_BLIND) as trail:
        response.refresh_from_db()
        response.participant = response.assessment.participant = participant
        staff_id = interviewer_of(actor, response.assessment)
        if staff_id != response.entered_by_id:
            raise NotAllowed("Only the interviewer who gave an interview can correct it.")
        if ground not in GROUNDS:
            raise Refused("Say what kind of mistake it was.")
        sworn = Attestation(
            assessment=response.assessment, staff_id=staff_id, statement=STATEMENT, attested_at=now
        )
        trail.add("blinding.attested", sworn)
        return store_corrected_answers(trail, response, answers, ground, GROUNDS[ground])
