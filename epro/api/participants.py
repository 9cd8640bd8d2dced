"""Reading, enrolling and withdrawing participants, and setting their dates."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import asdict, replace
from datetime import date
from typing import Annotated, Any

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from ninja import Field, Router, Schema, Status
from ninja.params.functions import Header, Query

from epro.api.bodies import DateChange, Enrolment, Withdrawal
from epro.api.callers import Caller, Request, caller_in
from epro.api.enrolling import enrol_once
from epro.api.problems import PROBLEMS, heed
from epro.conduct import participation, scheduling
from epro.conduct.reschedule_warnings import (
    warnings_for_anchors,
    warnings_for_booking,
    warnings_for_day_one,
    with_booking,
)
from epro.schedule.anchors import Anchors
from epro.schedule.protocol import Protocol
from epro.studies import models
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.codes import former_codes
from epro.studies.details import details_of, with_details
from epro.studies.identity import WITH_IDENTITY, Contact
from epro.studies.likenesses import KnownPeople, Newcomer

LARGEST_PAGE = 500
MANAGE = Right.MANAGE_PARTICIPANTS
_ALL = "/studies/{slug:study}/participants"
ONE = _ALL + "/{slug:code}"
_AS_STORED = ("code", "status", "time_zone", "language", "channel", "consent_on", "enrolled_on", "day_one")
router = Router(tags=["Participants"])


class Identity(Schema):
    name: str
    email: str
    phone: str
    nickname: str = Field(default="", description="Empty if they have none.")


class VisitDate(Schema):
    key: str
    on: date | None = Field(description="As booked or else as planned. Null until its anchor has a date.")
    booked: bool


class OccurrenceVisitDate(VisitDate):
    occurrence: int = Field(description="The number of the event that it follows, if that can happen again.")


class Participant(Schema):
    code: str
    site: str
    status: str
    time_zone: str
    language: str
    channel: str
    consent_on: date | None
    enrolled_on: date
    day_one: date | None
    visits: list[OccurrenceVisitDate | VisitDate] = Field(
        description="Their cohort's, without those that an event has cancelled."
    )
    identity: Identity | None = Field(description="Null unless the role may see identity.")
    arm: str | None = Field(description="Null unless the role may see the arm. Empty if none is set.")
    cohort: str = Field(default="", description="Empty if they have none.")
    status_on: date | None = Field(default=None, description="The first day of the present status.")
    status_ground: str = Field(default="", description="Its coded reason. Empty if it has none.")
    screened_before: str | None = Field(
        default=None, description="The code of the same person's last screening."
    )
    former_codes: list[str] = Field(default=[], description="Oldest first.")
    details: dict[str, str] = Field(
        default={}, description="The coded ones, with the strata. Empty if not recorded."
    )
    identifying_details: dict[str, str] | None = Field(
        default=None, description="Null unless the role may see identity."
    )


class Enrolled(Participant):
    warnings: list[str] = Field(description="Signs that this person was enrolled before, or is nobody.")


class Rescheduled(Participant):
    warnings: list[str] = Field(description="All that the portal would have warned of. The date is saved.")


class ParticipantPage(Schema):
    participants: list[Participant]
    next_offset: int | None = Field(description="Null on the last page.")


_PARTICIPANT = {200: Participant, **PROBLEMS}
_RESCHEDULED = {200: Rescheduled, **PROBLEMS}


def _in_full(caller: Caller) -> QuerySet[models.Participant]:
    found = caller.participants().select_related("allocation", "screened_before", *WITH_IDENTITY)
    protocol = caller.study.protocol
    return found.prefetch_related(
        *("bookings", "status_changes", "former_codes"),
        *(["occurrences"] if protocol.events else []),
        *([with_details()] if protocol.details else []),
    )


def _visits(protocol: Protocol, anchors: Anchors) -> Iterator[dict[str, Any]]:
    dated = defaultdict(list)
    for each in anchors.visits(protocol):
        dated[each.visit.key].append(each)
    for visit in protocol.visits:
        if not anchors.selects(protocol, visit):
            continue
        behind = protocol.event_behind(visit.due)
        if (
            visit.key not in dated
            and not (behind and behind.many)
            and not anchors.cancelled_from(protocol, visit)
        ):
            yield {"key": visit.key, "on": None, "booked": False}
        for _, on, occurrence in dated[visit.key]:
            if occurrence:
                yield {"key": visit.key, "on": on, "booked": False, "occurrence": occurrence}
            elif not anchors.is_cancelled(protocol, visit, on):
                yield {"key": visit.key, "on": on, "booked": visit.key in anchors.booked}


def _shown(caller: Caller, participant: models.Participant) -> dict[str, Any]:
    participant.study = caller.study
    standing = [each for each in participant.status_changes.all() if not each.undone_at]
    change = max(standing, key=lambda each: each.pk, default=None)
    arm = participant.allocation.arm if hasattr(participant, "allocation") else ""
    contact = caller.reader.contact(participant)
    return {name: getattr(participant, name) for name in _AS_STORED} | {
        "site": participant.site.code,
        "visits": list(_visits(caller.study.protocol, participant.anchors)),
        "identity": contact and asdict(contact) | {"nickname": contact.nickname or ""},
        "arm": arm if caller.reader.sees_arm(participant) else None,
        "cohort": participant.cohort,
        "status_on": change.on if change else participant.enrolled_on,
        "status_ground": change.ground if change else "",
        "screened_before": participant.screened_before and participant.screened_before.code,
        "former_codes": former_codes(participant),
        "details": details_of(participant, identifying=False),
        "identifying_details": details_of(participant, identifying=True) if contact else None,
    }


def holding(caller: Caller, participant: models.Participant) -> AbstractContextManager[object]:
    """So that nothing changes between looking for warnings and acting."""
    return changing_participant(participant, actor=caller.actor, now=caller.now, right=MANAGE)


@router.get(_ALL, response={200: ParticipantPage, **PROBLEMS})
def list_participants(
    request: Request,
    study: str,
    offset: Annotated[int, Query(ge=0, le=10**9)] = 0,
    limit: Annotated[int, Query(ge=1, le=LARGEST_PAGE)] = 100,
) -> dict[str, Any]:
    """In order of enrolment."""
    caller = caller_in(request, study)
    found = list(_in_full(caller).order_by("pk")[offset : offset + limit + 1])
    return {
        "participants": [_shown(caller, each) for each in found[:limit]],
        "next_offset": offset + limit if len(found) > limit else None,
    }


@router.post(_ALL, response={201: Enrolled, 200: Enrolled, **PROBLEMS})
def enrol_participant(
    request: Request,
    study: str,
    body: Enrolment,
    key: Annotated[str, Header(alias="Idempotency-Key", max_length=200)] = "",
) -> Status[dict[str, Any]]:
    """Needs a `code` or an `Idempotency-Key`. A repeated request gives 200 and the same participant."""
    caller = caller_in(request, study, MANAGE)
    site = get_object_or_404(caller.sites(), code=body.site)
    participant, new = enrol_once(
        actor=caller.actor, now=caller.now, site=site, details=body, key=key, token=caller.token
    )
    shown = read_participant(request, study, participant.code)
    # They come with the reply, and stop nothing, because programs were written before there were any.
    known = KnownPeople(caller.actor, caller.study, reader=caller.reader, but=participant)
    person = Newcomer(
        Contact(body.name, body.email, body.phone), body.code, shown["identifying_details"] or body.details
    )
    return Status(201 if new else 200, shown | {"warnings": known.warnings(person)})


@router.get(ONE, response=_PARTICIPANT)
def read_participant(request: Request, study: str, code: str) -> dict[str, Any]:
    caller = caller_in(request, study)
    return _shown(caller, caller.participant(code, _in_full(caller)))


@router.put(ONE + "/day-1", response=_RESCHEDULED, summary="Set Day 1")
def set_day_one(request: Request, study: str, code: str, body: DateChange) -> dict[str, Any]:
    caller = caller_in(request, study, MANAGE)
    participant, warnings = caller.participant(code), []
    with holding(caller, participant):
        if participant.day_one != body.on:
            scheduling.check_date(participant, "Day 1", body.on)
            heed(warnings_for_day_one(participant, body.on, caller.now), accepted=body.accept_warnings)
            anchors = replace(participant.anchors, day_one=body.on)
            warnings = warnings_for_anchors(participant, anchors, caller.now)
            scheduling.set_day_one(
                actor=caller.actor, now=caller.now, participant=participant, on=body.on, reason=body.reason
            )
    return read_participant(request, study, code) | {"warnings": warnings}


@router.put(ONE + "/visits/{slug:visit}", response=_RESCHEDULED)
def set_visit_date(request: Request, study: str, code: str, visit: str, body: DateChange) -> dict[str, Any]:
    """Books or moves the visit. Its forms and diary week move with it."""
    caller = caller_in(request, study, MANAGE)
    participant, on, warnings = caller.participant(code), body.on, []
    with holding(caller, participant):
        names = {each.key: each.name for each in participant.study.protocol.visits}
        if visit not in names:
            raise Http404
        if participant.anchors.booked.get(visit) != on:
            scheduling.check_date(participant, names[visit], on)
            heed(warnings_for_booking(participant, visit, on, caller.now), accepted=body.accept_warnings)
            anchors = with_booking(participant.anchors, visit, on)
            warnings = warnings_for_anchors(participant, anchors, caller.now)
            scheduling.book_visit(
                actor=caller.actor,
                now=caller.now,
                participant=participant,
                visit=visit,
                on=on,
                reason=body.reason,
            )
    return read_participant(request, study, code) | {"warnings": warnings}


@router.put(ONE + "/withdrawal", response=_PARTICIPANT)
def withdraw_participant(request: Request, study: str, code: str, body: Withdrawal) -> dict[str, Any]:
    """Stops the link and reminders. No answer changes."""
    caller = caller_in(request, study, MANAGE)
    participant, on, status = caller.participant(code), body.on, models.Participant.Status.WITHDRAWN
    with holding(caller, participant):
        last = participation.standing_changes(participant).last()
        if not last or (last.status, last.on) != (status, on):
            participation.check_change(participant, status, on, caller.now)
            heed(participation.warnings_for_change(participant, status, on), accepted=body.accept_warnings)
            participation.change_status(
                actor=caller.actor,
                now=caller.now,
                participant=participant,
                status=status,
                on=on,
                reason=body.reason,
            )
    return read_participant(request, study, code)
