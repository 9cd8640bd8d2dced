"""Transferring a participant, and correcting their site or code. Each request is safe to repeat."""

from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.http import Http404
from ninja import Field, Router, Schema
from pydantic import StrictBool

from epro.api.bodies import Body, Day, Line, Reason
from epro.api.callers import Caller, Request, caller_in
from epro.api.participants import MANAGE, ONE
from epro.api.problems import PROBLEMS, Failure, heed
from epro.conduct import transfers
from epro.studies import codes, models
from epro.studies.changes import hold_participant
from epro.studies.site_history import departures
from epro.studies.sites import sites_in

router = Router(tags=["Participants"])


class _Mending(Body):
    reason: Reason
    accept_warnings: StrictBool = Field(default=False, description="Go ahead where the portal would warn.")


class SiteCorrection(_Mending):
    site: Line = Field(description="The code of any open site of the study.")
    time_zone: Line = Field(default="", description="An IANA name. Empty keeps the participant's.")


class SiteChange(SiteCorrection):
    on: Day = Field(description="Their first day at that site.")


class TransferUndoing(Body):
    site: Line = Field(description="The site to which they were transferred by mistake.")
    reason: Reason


class CodeCorrection(_Mending):
    code: Line = Field(description="The right code.")
    swap: StrictBool = Field(default=False, description="Whoever has that code takes this participant's.")


class Placing(Schema):
    """All that is said of someone who may now be beyond the token's reach."""

    code: str
    site: str


class Transfer(Placing):
    from_site: str
    on: date


def _site(caller: Caller, code: str) -> models.Site:
    if not (site := sites_in(caller.study).filter(code=code).first()):
        raise Failure(422, "invalid", f"The study has no site “{code}”.")
    return site


def _hold(caller: Caller, code: str) -> None:
    """The second of two simultaneous requests waits here, and then finds what the first did."""
    if participant := caller.study.participants.filter(code=code).first():
        hold_participant(participant)


@router.put(ONE + "/site", response={200: Transfer, **PROBLEMS})
def transfer_participant(request: Request, study: str, code: str, body: SiteChange) -> dict[str, Any]:
    """A token of the site that they leave can do this, and reads nothing of them afterwards."""
    caller = caller_in(request, study, MANAGE)
    with transaction.atomic():
        _hold(caller, code)
        if here := caller.participants().filter(code=code).first():
            move = transfers.last_transfer(here)
        else:
            move = departures(caller.actor, caller.study, MANAGE).filter(participant__code=code).last()
        if not move or (move.to_site.code, move.on) != (body.site, body.on):
            participant, site = caller.participant(code), _site(caller, body.site)
            transfers.check_transfer(participant, site, body.on, caller.now)
            move = transfers.transfer(**_moving(caller, participant, site, body), on=body.on)
    return {"code": code, "site": move.to_site.code, "from_site": move.from_site.code, "on": move.on}


def _moving(
    caller: Caller, participant: models.Participant, site: models.Site, body: SiteCorrection
) -> dict[str, Any]:
    heed(transfers.warnings_for_move(participant, site, body.time_zone), accepted=body.accept_warnings)
    by = {"actor": caller.actor, "now": caller.now, "reason": body.reason}
    return by | {"participant": participant, "site": site, "time_zone": body.time_zone}


@router.put(ONE + "/transfer-undoing", response={200: Placing, **PROBLEMS}, summary="Undo a transfer")
def undo_transfer(request: Request, study: str, code: str, body: TransferUndoing) -> dict[str, Any]:
    """For the last transfer. The sending site can undo it only until the record changes."""
    caller = caller_in(request, study, MANAGE)
    ours = Q(from_site__in=caller.sites()) | Q(to_site__in=caller.sites())
    named = models.Transfer.objects.filter(ours, participant__code=code, to_site__code=body.site)
    with transaction.atomic():
        _hold(caller, code)
        if not (move := named.order_by("pk").last()):
            raise Http404
        if not move.undone_at:
            transfers.undo_transfer(actor=caller.actor, now=caller.now, transfer=move, reason=body.reason)
    return {"code": code, "site": move.from_site.code}


@router.put(ONE + "/site-correction", response={200: Placing, **PROBLEMS})
def correct_site(request: Request, study: str, code: str, body: SiteCorrection) -> dict[str, Any]:
    """For someone enrolled at the wrong site, which keeps no view: a repeat by its token gives 404."""
    caller = caller_in(request, study, MANAGE)
    with transaction.atomic():
        _hold(caller, code)
        participant, site = caller.participant(code), _site(caller, body.site)
        if participant.site_id != site.pk:
            transfers.check_site_correction(participant, site)
            transfers.correct_site(**_moving(caller, participant, site, body))
    return {"code": code, "site": site.code}


@router.put(ONE + "/code", response={200: Placing, **PROBLEMS})
def correct_code(request: Request, study: str, code: str, body: CodeCorrection) -> dict[str, Any]:
    """A swap with the same reason as the last one is taken for a repeat. To swap back, give another."""
    caller = caller_in(request, study, MANAGE)
    by: dict[str, Any] = {"actor": caller.actor, "now": caller.now, "reason": body.reason}
    with transaction.atomic():
        codes.hold_codes(caller.study)
        holder = caller.participants().filter(code=body.code).first()
        if holder and (code == body.code or _is_repeat(caller, holder, code, body)):
            return {"code": holder.code, "site": holder.site.code}
        participant = caller.participant(code)
        if body.swap:
            codes.swap_codes(**by, participant=participant, other=caller.participant(body.code))
        else:
            heed(codes.warnings_for_code(participant, body.code, caller.actor), accepted=body.accept_warnings)
            codes.correct_code(**by, participant=participant, code=body.code)
    return {"code": participant.code, "site": participant.site.code}


def _is_repeat(caller: Caller, holder: models.Participant, code: str, body: CodeCorrection) -> bool:
    """`holder` has the code that is asked for."""
    if codes.formerly_coded(caller.participants(), code) != holder:
        return False
    if body.swap:
        return codes.last_reason(holder) == body.reason
    return not caller.participants().filter(code=code).exists()
