"""A participant's arm and strata. epro records an allocation made elsewhere, and does not randomise."""

import re
from collections.abc import Mapping
from datetime import datetime

from epro.audit.actors import Actor
from epro.audit.trail import required_reason
from epro.errors import NotAllowed, Refused
from epro.schedule.protocol import Protocol
from epro.studies.access import Right, rights_of
from epro.studies.changes import changing_participant
from epro.studies.details import changed_details, store_details
from epro.studies.models import Allocation, Participant, Study


def may_allocate(rights: set[Right]) -> bool:
    return Right.SEE_ARM in rights and bool(rights & {Right.MANAGE_PARTICIPANTS, Right.MANAGE_STUDY})


def require_allocator(actor: Actor, participant: Participant) -> None:
    """Before anything that depends on the arm, so that no refusal can tell of it."""
    if not may_allocate(rights_of(actor, participant.study, participant.site)):
        raise NotAllowed("Your role does not allow this.")


def arm_of(participant: Participant) -> str:
    """Whoever asks. To show it, use `Reader.arm`."""
    return Allocation.objects.filter(participant=participant).values_list("arm", flat=True).first() or ""


def set_arm(
    *,
    actor: Actor,
    now: datetime,
    participant: Participant,
    arm: str,
    reason: str = "",
    strata: Mapping[str, str] | None = None,
) -> None:
    """With `strata`, an empty `arm` keeps the present one. Changing what is already set needs a reason.

    A blinded trial learns its arms after the lock, so an empty one can be filled then, with a reason.
    """
    with changing_participant(
        participant, actor=actor, now=now, right=Right.SEE_ARM, despite_lock=True
    ) as trail:
        require_allocator(actor, participant)
        protocol, present = participant.study.protocol, arm_of(participant)
        if not (arm or strata):
            raise Refused("Give an arm or a stratum.")
        arm = _named_arm(protocol, arm) if arm else present
        changed = changed_details(participant, strata or {}, strata=True)
        if participant.study.status == Study.Status.LOCKED:
            if changed or present not in ("", arm):
                what = "its strata" if changed else "an arm that is already set"
                raise Refused(
                    f"The study is locked, so {what} cannot change. Only an empty arm can be filled."
                )
            if arm != present and not reason.strip():
                raise Refused("The study is locked, so give a reason for filling in the arm.")
        if arm == present:
            if changed and _names_an_arm(protocol, reason):
                raise Refused("Staff who may not see arms read why a stratum changed, so name no arm there.")
            store_details(trail, participant, changed, reason)
            return
        if allocation := Allocation.objects.filter(participant=participant).first():
            action = "arm.changed" if present else "arm.set"
            trail.change(action, allocation, arm=arm, reason=required_reason(reason) if present else reason)
        else:
            trail.add("arm.set", Allocation(participant=participant, arm=arm), reason=reason)
        # The reason may name the arm, and only the arm's own entry withholds it.
        store_details(trail, participant, changed, "Given with the arm." if reason.strip() else "")


def remove_arm(*, actor: Actor, now: datetime, participant: Participant, reason: str) -> None:
    """For an arm that was set on the wrong person."""
    with changing_participant(participant, actor=actor, now=now, right=Right.SEE_ARM) as trail:
        require_allocator(actor, participant)
        if allocation := Allocation.objects.filter(participant=participant).first():
            trail.change("arm.removed", allocation, arm="", reason=required_reason(reason))


def _named_arm(protocol: Protocol, typed: str) -> str:
    if typed in protocol.arms:
        return typed
    alike = [arm for arm in protocol.arms if arm.casefold() == typed.strip().casefold()]
    if len(alike) != 1:
        raise Refused(f"The protocol has no arm “{typed}”. It has: {', '.join(protocol.arms) or 'none'}.")
    return alike[0]


def _names_an_arm(protocol: Protocol, text: str) -> bool:
    # The arm “A” is not the word “a”.
    return any(
        re.search(rf"(?<!\w){re.escape(arm)}(?!\w)", text, re.IGNORECASE if len(arm) > 2 else 0)
        for arm in protocol.arms
    )
