"""A participant's treatment arm. epro records an allocation made elsewhere, and does not randomise."""

from datetime import datetime

from epro.audit.actors import Actor
from epro.audit.trail import required_reason
from epro.errors import NotAllowed, Refused
from epro.studies.access import Right, rights_of
from epro.studies.changes import changing_participant
from epro.studies.models import Allocation, Participant


def may_allocate(rights: set[Right]) -> bool:
    return Right.SEE_ARM in rights and bool(rights & {Right.MANAGE_PARTICIPANTS, Right.MANAGE_STUDY})


def arm_of(participant: Participant) -> str:
    """Whoever asks. To show it, use `Reader.arm`."""
    return Allocation.objects.filter(participant=participant).values_list("arm", flat=True).first() or ""


def set_arm(*, actor: Actor, now: datetime, participant: Participant, arm: str, reason: str = "") -> None:
    """Changing an arm that is already set needs a reason."""
    with changing_participant(participant, actor=actor, now=now, right=Right.SEE_ARM) as trail:
        if not may_allocate(rights_of(actor, participant.study, participant.site)):
            raise NotAllowed("Your role does not allow this.")
        if arm not in participant.study.protocol.arms:
            raise Refused(f"The protocol has no arm “{arm}”.")
        allocation = Allocation.objects.filter(participant=participant).first()
        if not allocation:
            trail.add("arm.set", Allocation(participant=participant, arm=arm), reason=reason)
        elif allocation.arm != arm:
            trail.change("arm.changed", allocation, arm=arm, reason=required_reason(reason))
