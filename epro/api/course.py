"""Changing and correcting a participant's status, and screening them again."""

from datetime import date
from typing import Any

from django.db import transaction
from django.shortcuts import get_object_or_404
from ninja import Field, Router, Schema, Status

from epro.api.bodies import Body, DateChange, Day, Line, Reason
from epro.api.callers import Request, caller_in
from epro.api.participants import MANAGE, ONE, Participant, read_participant
from epro.api.problems import PROBLEMS, heed
from epro.conduct import participation
from epro.conduct.course.repeats import is_recorded
from epro.conduct.course.rescreening import screen_again
from epro.studies import models
from epro.studies.changes import changing_participant
from epro.studies.status_grounds import GROUNDS, grounds_for
from epro.studies.status_history import course_of

router = Router(tags=["Participants"])
_PARTICIPANT = {200: Participant, **PROBLEMS}
_GROUND = f"The coded reason: {', '.join(GROUNDS)}. GET …/status says which fit."


class NewStatus(DateChange):
    status: models.Participant.Status = Field(
        description="After a pause or an ending, `active` returns them to screening or off treatment as they "
        "were. After a withdrawal it needs the ground `consented_again`."
    )
    ground: Line = Field(default="", description=_GROUND)
    reason: Reason = Field(default="", description="Needed if the ground is empty or `other`.")


class StatusCorrection(DateChange):
    status: models.Participant.Status | None = Field(default=None, description="Replaces a wrong ending.")
    ground: Line | None = Field(default=None, description="Null keeps the recorded one.")
    reason: Reason


class Rescreening(Body):
    code: Line = Field(default="", description="Of the new record. Empty for the site's next number.")
    consent_on: Day | None = None


class RecordedStatus(Schema):
    id: int
    status: str
    on: date
    ground: str


class StatusHistory(Schema):
    status: str
    changes: list[RecordedStatus] = Field(description="Those that were not undone, in the order of entry.")
    may_follow: dict[str, list[str]] = Field(description="Each status that may follow, with its grounds.")


@router.get(ONE + "/status", response={200: StatusHistory, **PROBLEMS})
def read_status(request: Request, study: str, code: str) -> dict[str, Any]:
    caller = caller_in(request, study)
    participant = caller.participant(code)
    return {
        "status": participant.status,
        "changes": course_of(participant),
        "may_follow": {
            status.value: grounds_for(status, after=participant.status)
            for status in participation.next_statuses(participant, caller.now)
        },
    }


@router.put(ONE + "/status", response=_PARTICIPANT)
def set_status(request: Request, study: str, code: str, body: NewStatus) -> dict[str, Any]:
    """A change that is already recorded, with this date and ground, changes nothing. No answer changes."""
    caller = caller_in(request, study, MANAGE)
    participant, status = caller.participant(code), body.status.value
    with changing_participant(participant, actor=caller.actor, now=caller.now, right=MANAGE):
        if not is_recorded(participant, status, body.on, body.ground):
            participation.check_change(participant, status, body.on, caller.now, body.ground)
            heed(
                participation.warnings_for_change(participant, status, body.on), accepted=body.accept_warnings
            )
            participation.change_status(
                actor=caller.actor,
                now=caller.now,
                participant=participant,
                status=status,
                **body.model_dump(include={"on", "ground", "reason"}),
            )
    return read_participant(request, study, code)


@router.put(ONE + "/status/{int:change}", response=_PARTICIPANT)
def correct_status(
    request: Request, study: str, code: str, change: int, body: StatusCorrection
) -> dict[str, Any]:
    """Corrects a recorded change. A link that was stopped stays stopped throughout."""
    caller = caller_in(request, study, MANAGE)
    participant = caller.participant(code)
    with changing_participant(participant, actor=caller.actor, now=caller.now, right=MANAGE):
        recorded = get_object_or_404(participant.status_changes, pk=change)
        status = body.status.value if body.status else recorded.status
        participation.check_correction(recorded, status, body.on, body.ground, caller.now)
        heed(participation.warnings_for_correction(recorded, status, body.on), accepted=body.accept_warnings)
        participation.correct_status_change(
            actor=caller.actor,
            now=caller.now,
            change=recorded,
            status=status,
            **body.model_dump(include={"on", "ground", "reason"}),
        )
    return read_participant(request, study, code)


@router.post(ONE + "/rescreening", response={201: Participant, **_PARTICIPANT}, summary="Screen again")
def rescreen(request: Request, study: str, code: str, body: Rescreening) -> Status[dict[str, Any]]:
    """Gives the new, linked record. A repeated request gives 200 and the same record."""
    caller = caller_in(request, study, MANAGE)
    participant = caller.participant(code)
    with transaction.atomic():
        # The second of two simultaneous requests waits here, and then finds what the first made.
        models.Study.objects.select_for_update(no_key=True).get(pk=caller.study.pk)
        made = participation.next_record(participant)
        if (
            made
            and body.code.casefold() in ("", made.code.casefold())
            and body.consent_on in (None, made.consent_on)
        ):
            return Status(200, read_participant(request, study, made.code))
        made = screen_again(actor=caller.actor, now=caller.now, participant=participant, **body.model_dump())
    return Status(201, read_participant(request, study, made.code))
