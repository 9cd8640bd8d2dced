"""Correcting a staff member's name or e-mail address.

Whoever reads an account's mail can reset its password. An administrator therefore only proposes an address,
and it takes effect when the account's owner, signed in, accepts it.
"""

import json
from datetime import datetime, timedelta

from allauth.account.models import EmailAddress

from epro.audit.actors import Actor
from epro.audit.models import Entry
from epro.audit.trail import SYSTEM_CHAIN, required_reason
from epro.errors import NotAllowed, Refused
from epro.studies.access import require_administrator
from epro.studies.accounts import changing_accounts
from epro.studies.changes import check_fields
from epro.studies.models import Staff

PROPOSAL_LIFE = timedelta(days=7)
_PROPOSED, _WITHDRAWN = "staff.email_proposed", "staff.email_proposal_withdrawn"
_CORRECTED = "staff.email_corrected"


def _is_owner(actor: Actor, staff: Staff) -> bool:
    return (actor.kind, actor.id, actor.membership_id) == ("staff", staff.pk, None)


def correct_name(*, actor: Actor, now: datetime, staff: Staff, name: str, reason: str) -> None:
    """Signatures and the audit trail keep the name that they were made under."""
    with changing_accounts(actor=actor, now=now) as trail:
        if not _is_owner(actor, staff):
            require_administrator(actor)
        staff.refresh_from_db()
        name = " ".join(name.split())
        # The trail names an actor as “Name <address>”.
        if set(name) & set("<>\0"):
            raise Refused("A name cannot hold < or >.")
        check_fields(Staff(email=staff.email, name=name, password=staff.password))
        if not trail.change("staff.name_corrected", staff, name=name, reason=required_reason(reason)):
            raise Refused(f"The name is already {name}.")


def _standing_proposal(staff: Staff, now: datetime) -> Entry | None:
    recent = Entry.objects.filter(
        chain=SYSTEM_CHAIN, action__in=[_PROPOSED, _WITHDRAWN, _CORRECTED], at__gt=now - PROPOSAL_LIFE
    )
    for entry in recent.order_by("-number"):
        if (entry.subject_id or json.loads(entry.new)["staff_id"]) == staff.pk:
            # Like an invitation, it lapses with its sender's right to make it.
            senders = Staff.objects.filter(pk__in=[entry.actor_id], is_administrator=True, is_active=True)
            stands = entry.action == _PROPOSED and (entry.actor_kind == "system" or senders.exists())
            return entry if stands else None
    return None


def proposed_email(staff: Staff, now: datetime) -> str:
    """Empty if none is waiting for an answer."""
    entry = _standing_proposal(staff, now)
    return str(json.loads(entry.new)["email"]) if entry else ""


def _check_email(staff: Staff, email: str) -> None:
    check_fields(Staff(email=email, name=staff.name, password=staff.password))
    if email == staff.email:
        raise Refused(f"The address is already {email}.")
    if Staff.objects.filter(email__iexact=email).exclude(pk=staff.pk).exists():
        raise Refused(f"{email} already has an account.")


def propose_email(*, actor: Actor, now: datetime, staff: Staff, email: str, reason: str) -> None:
    """It replaces any earlier proposal."""
    with changing_accounts(actor=actor, now=now) as trail:
        require_administrator(actor)
        staff.refresh_from_db()
        if not staff.is_active:
            raise Refused("This account is deactivated. Reactivate it first.")
        email = email.strip().lower()
        _check_email(staff, email)
        trail.event(_PROPOSED, {"staff_id": staff.pk, "email": email}, reason=required_reason(reason))


def withdraw_proposal(*, actor: Actor, now: datetime, staff: Staff) -> None:
    """By an administrator, or by the owner who declines it."""
    with changing_accounts(actor=actor, now=now) as trail:
        if not _is_owner(actor, staff):
            require_administrator(actor)
        if not _standing_proposal(staff, now):
            raise Refused("No new address is waiting to be accepted.")
        trail.event(_WITHDRAWN, {"staff_id": staff.pk})


def accept_email(*, actor: Actor, now: datetime, staff: Staff, email: str) -> None:
    """`email` is the address that the owner was shown."""
    if not _is_owner(actor, staff):
        raise NotAllowed("Only its owner can accept an account's new address.")
    with changing_accounts(actor=actor, now=now) as trail:
        staff.refresh_from_db()
        proposal = _standing_proposal(staff, now)
        if not proposal or json.loads(proposal.new)["email"] != email:
            raise Refused("This address is no longer proposed, so nothing was changed.")
        _check_email(staff, email)
        reason = proposal.reason.text if proposal.reason else ""
        trail.change(_CORRECTED, staff, email=email, address_confirmed=False, reason=reason)
        # allauth keeps its own copy, by which the old address could still sign in or ask for a reset.
        EmailAddress.objects.filter(user=staff).delete()
