"""Dating a participant's events, and setting their cohort."""

import re
from datetime import date, time
from functools import partial
from typing import Annotated, Any

from django.shortcuts import get_object_or_404
from ninja import Field, Router, Schema, Status
from pydantic import BeforeValidator, StrictBool

from epro.api.bodies import Day, Line, Reason, Warned
from epro.api.callers import Caller, Request, caller_in
from epro.api.participants import MANAGE, ONE, holding
from epro.api.problems import PROBLEMS, heed
from epro.conduct import events
from epro.conduct.occurrences.feeds import receive_event
from epro.conduct.occurrences.orders import ENDING_GROUNDS, EventOrder, Outcome
from epro.conduct.occurrences.warnings import warnings_for_cohort
from epro.studies import models

router = Router(tags=["Participants"])
_ONE_EVENT = ONE + "/events/{slug:event}/{int:number}"


def _clock_time(value: object) -> object:
    """pydantic would take a number for seconds since midnight."""
    if not (isinstance(value, str) and re.fullmatch(r"\d\d:\d\d(:\d\d)?", value)):
        raise ValueError("write a time as HH:MM, by the site's clock and with no offset")
    return value


ClockTime = Annotated[time, BeforeValidator(_clock_time)]


class EventCancellation(Warned):
    reason: Reason = Field(default="", description="Needed to move or cancel, unless only a plan changes.")


class EventMove(EventCancellation):
    on: Day
    at: ClockTime | None = Field(default=None, description="An appointment's time, by the site's clock.")


class EventEntry(EventCancellation):
    event: Line = Field(description="Its key in the protocol.")
    on: Day | None = Field(default=None, description="Needed, unless to cancel by `reference`.")
    at: ClockTime | None = Field(default=None, description="An appointment's time, by the site's clock.")
    reference: Line = Field(default="", description="Your id for it. Only a keyed digest is stored.")
    ground: Line = Field(default="", description=f"Why treatment ended: {', '.join(ENDING_GROUNDS)}.")
    cancel: StrictBool = False


class CohortChange(Warned):
    cohort: Line = Field(description="Empty for none.")
    reason: Reason = Field(default="", description="Needed to change a cohort that is already set.")


class Occurrence(Schema):
    event: str
    number: int = Field(description="Among this participant's occurrences of the event. It never changes.")
    on: date
    at: time | None
    by_patient: bool
    cancelled: bool


class EventResult(Occurrence):
    outcome: Outcome
    warnings: list[str] = Field(description="Why nothing changed, where you may expect otherwise.")


class NotRecorded(Schema):
    """An appointment that was cancelled before its booking arrived."""

    event: str
    outcome: Outcome
    warnings: list[str]


class ParticipantEvents(Schema):
    cohort: str
    events: list[Occurrence] = Field(description="By date, with cancelled ones.")


_RESULT = {200: EventResult, **PROBLEMS}


def _shown(occurrence: models.Occurrence) -> dict[str, Any]:
    stored = {name: getattr(occurrence, name) for name in ("event", "number", "on", "at", "by_patient")}
    return stored | {"cancelled": bool(occurrence.cancelled_at)}


def _apply(
    caller: Caller, participant: models.Participant, order: EventOrder, body: Warned
) -> dict[str, Any]:
    heeding = partial(heed, accepted=body.accept_warnings)
    done = receive_event(
        actor=caller.actor, now=caller.now, participant=participant, order=order, heed=heeding
    )
    shown = _shown(done.occurrence) if done.occurrence else {"event": order.event}
    return shown | {"outcome": done.outcome, "warnings": done.warnings}


def _holder_of(caller: Caller, code: str, event: str, number: int) -> models.Participant:
    participant = caller.participant(code)
    get_object_or_404(participant.occurrences, event=event, number=number)
    return participant


@router.get(ONE + "/events", response={200: ParticipantEvents, **PROBLEMS})
def list_events(request: Request, study: str, code: str) -> dict[str, Any]:
    participant = caller_in(request, study).participant(code)
    theirs = participant.occurrences.order_by("on", "pk")
    return {"cohort": participant.cohort, "events": [_shown(each) for each in theirs]}


@router.post(ONE + "/events", response={201: EventResult, 200: EventResult | NotRecorded, **PROBLEMS})
def send_event(request: Request, study: str, code: str, body: EventEntry) -> Status[dict[str, Any]]:
    """Records, moves or cancels. A repeat changes nothing, and a known `reference` with a new date moves."""
    caller = caller_in(request, study, MANAGE)
    order = EventOrder(**body.model_dump(exclude={"accept_warnings"}))
    result = _apply(caller, caller.participant(code), order, body)
    return Status(201 if result["outcome"] == "recorded" else 200, result)


@router.put(_ONE_EVENT, response=_RESULT)
def move_event(
    request: Request, study: str, code: str, event: str, number: int, body: EventMove
) -> dict[str, Any]:
    """Its forms move with it. Without `at`, it has no time."""
    caller = caller_in(request, study, MANAGE)
    order = EventOrder(event, body.on, body.at, reason=body.reason, number=number)
    return _apply(caller, _holder_of(caller, code, event, number), order, body)


@router.put(_ONE_EVENT + "/cancellation", response=_RESULT)
def cancel_event(
    request: Request, study: str, code: str, event: str, number: int, body: EventCancellation
) -> dict[str, Any]:
    """Cancels its unanswered forms. No answer changes."""
    caller = caller_in(request, study, MANAGE)
    order = EventOrder(event, cancel=True, reason=body.reason, number=number)
    return _apply(caller, _holder_of(caller, code, event, number), order, body)


@router.put(ONE + "/cohort", response={200: ParticipantEvents, **PROBLEMS})
def set_cohort(request: Request, study: str, code: str, body: CohortChange) -> dict[str, Any]:
    caller = caller_in(request, study, MANAGE)
    participant, cohort = caller.participant(code), body.cohort
    with holding(caller, participant):
        heed(warnings_for_cohort(participant, cohort, caller.now), accepted=body.accept_warnings)
        events.set_cohort(
            actor=caller.actor, now=caller.now, participant=participant, cohort=cohort, reason=body.reason
        )
    return list_events(request, study, code)
