"""Invitations to a role. A role goes to whoever holds the link and the account, never to an address alone."""

import secrets
from base64 import b32encode
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.crypto import salted_hmac

from epro.audit.actors import Actor
from epro.audit.trail import Trail, recording
from epro.errors import NotAllowed, Refused
from epro.studies.accounts import changing_accounts
from epro.studies.changes import check_fields
from epro.studies.models import Invitation, Role, Site, Staff, Study
from epro.studies.staffing import (
    check_reach,
    check_role,
    give_role,
    lock_staffing,
    managers,
    new_account,
    staffing,
)

LIFE = timedelta(days=7)


def digest_of(token: str) -> str:
    return salted_hmac("epro.invitation", token, algorithm="sha256").hexdigest()


def unanswered() -> QuerySet[Invitation]:
    return Invitation.objects.filter(accepted_at=None, cancelled_at=None)


def usable(now: datetime) -> QuerySet[Invitation]:
    """An invitation lapses with its sender's right to send it, so that a leaver keeps no way back in."""
    still_manages = Exists(managers().filter(study=OuterRef("study"), staff=OuterRef("invited_by")))
    by_administrator = Q(role=Role.MANAGER, invited_by__is_administrator=True, invited_by__is_active=True)
    return unanswered().filter(Q(invited_by=None) | by_administrator | still_manages, expires_at__gt=now)


def invite(
    *,
    actor: Actor,
    now: datetime,
    study: Study,
    email: str,
    role: Role,
    site: Site | None = None,
    sees_arm: bool = False,
) -> tuple[Invitation, str]:
    """Also returns the link's secret, which is kept nowhere. Replaces an earlier invitation to the role."""
    token = b32encode(secrets.token_bytes(30)).decode().lower()
    with staffing(study, actor=actor, now=now, role=role) as trail:
        invitation = Invitation(
            study=study,
            email=email.strip().lower(),
            role=role,
            site=site,
            sees_arm=sees_arm,
            invited_by_id=actor.id,
            expires_at=now + LIFE,
            digest=digest_of(token),
        )
        check_fields(invitation)
        check_reach(role, site)
        held = study.memberships.filter(staff__email=invitation.email, revoked_at=None)
        check_role(study, held, role, site, sees_arm)
        if held.filter(role=role, site=site).exists():
            raise Refused(f"{invitation.email} already has this role.")
        for earlier in unanswered().filter(study=study, email=invitation.email, role=role, site=site):
            trail.change("invitation.replaced", earlier, cancelled_at=now)
        return trail.add("invitation.made", invitation), token


def note_emailed(*, actor: Actor, now: datetime, invitation: Invitation) -> None:
    with staffing(invitation.study, actor=actor, now=now, role=invitation.role) as trail:
        trail.change("invitation.emailed", invitation, emailed=True)


def cancel_invitation(*, actor: Actor, now: datetime, invitation: Invitation) -> None:
    with staffing(invitation.study, actor=actor, now=now) as trail:
        if not unanswered().filter(pk=invitation.pk).exists():
            raise Refused("This invitation has already been accepted or cancelled.")
        trail.change("invitation.cancelled", invitation, cancelled_at=now)


def accept(*, actor: Actor, now: datetime, invitation: Invitation) -> None:
    """For someone who is signed in to the invited account."""
    with recording(actor=actor, now=now, study_id=invitation.study_id) as trail:
        _claim(invitation, now)
        staff = Staff.objects.filter(email=invitation.email, is_active=True).first()
        if not staff or (actor.kind, actor.id) != ("staff", staff.pk):
            raise NotAllowed("This invitation is for another account.")
        _take_up(trail, invitation, staff)
        if invitation.emailed:
            with changing_accounts(actor=actor, now=now) as accounts:
                accounts.change("staff.address_confirmed", staff, address_confirmed=True)


def join(*, now: datetime, invitation: Invitation, name: str, password: str) -> Staff:
    """For someone with no account. The account that this makes is the actor."""
    staff = new_account(email=invitation.email, name=name, password=password)
    with transaction.atomic():
        _claim(invitation, now)
        if Staff.objects.filter(email=staff.email).exists():
            raise Refused("This address has an account. Sign in to accept.")
        staff.address_confirmed = invitation.emailed
        staff.save()
        with recording(actor=staff.actor, now=now) as trail:
            trail.added("staff.created", staff)
        with recording(actor=staff.actor, now=now, study_id=invitation.study_id) as trail:
            _take_up(trail, invitation, staff)
    return staff


def _claim(invitation: Invitation, now: datetime) -> None:
    lock_staffing(invitation.study)
    if not usable(now).filter(pk=invitation.pk).exists():
        raise Refused("This invitation has been used or cancelled, or has expired.")


def _take_up(trail: Trail, invitation: Invitation, staff: Staff) -> None:
    trail.change("invitation.accepted", invitation, accepted_at=trail.now)
    give_role(trail, invitation.study, staff, Role(invitation.role), invitation.site, invitation.sees_arm)
