"""Looking after accounts: the first administrator, passwords, second factors and deactivation."""

from base64 import b32encode
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from allauth.mfa.models import Authenticator
from django.db.models import F
from django.utils.crypto import constant_time_compare, salted_hmac

from epro.audit.actors import Actor
from epro.audit.models import Chain
from epro.audit.trail import SYSTEM_CHAIN, Trail, recording, required_reason
from epro.errors import NotAllowed, Refused
from epro.studies.access import require_administrator
from epro.studies.models import Staff
from epro.studies.staffing import check_new_password, create_staff

FIRST_LINK_LIFE = timedelta(hours=24)


@contextmanager
def changing_accounts(*, actor: Actor, now: datetime) -> Iterator[Trail]:
    """One at a time, so that two administrators cannot remove each other, nor two people be the first."""
    with recording(actor=actor, now=now) as trail:
        Chain.objects.select_for_update().get_or_create(name=SYSTEM_CHAIN)
        yield trail


@contextmanager
def _administering(staff: Staff, *, actor: Actor, now: datetime) -> Iterator[Trail]:
    with changing_accounts(actor=actor, now=now) as trail:
        require_administrator(actor)
        staff.refresh_from_db()
        yield trail


def _is_self(actor: Actor, staff: Staff) -> bool:
    return actor.kind == "staff" and actor.id == staff.pk


def has_administrator() -> bool:
    return Staff.objects.filter(is_administrator=True).exists()


def first_administrator_token(now: datetime) -> str:
    return _first_token(int((now + FIRST_LINK_LIFE).timestamp()))


def _first_token(expires: int) -> str:
    proof = salted_hmac("epro.first-administrator", str(expires), algorithm="sha256").digest()
    return f"{expires}-{b32encode(proof).decode().lower().rstrip('=')}"


def opens_first_account(token: str, now: datetime) -> bool:
    expires = token.partition("-")[0]
    return (
        expires.isdecimal()
        and len(expires) < 12
        and constant_time_compare(token, _first_token(int(expires)))
        and now.timestamp() < int(expires)
        and not has_administrator()
    )


def create_first_administrator(
    *, actor: Actor, now: datetime, token: str, email: str, name: str, password: str
) -> Staff:
    with changing_accounts(actor=actor, now=now):
        if not opens_first_account(token, now):
            raise Refused("This link has been used or has expired.")
        return create_staff(
            actor=actor, now=now, email=email, name=name, password=password, is_administrator=True
        )


def end_sessions(staff: Staff) -> None:
    Staff.objects.filter(pk=staff.pk).update(session_epoch=F("session_epoch") + 1)
    staff.refresh_from_db(fields=["session_epoch"])


def set_password(*, actor: Actor, now: datetime, staff: Staff, password: str) -> None:
    if not _is_self(actor, staff):
        raise NotAllowed("Only its owner can set an account's password.")
    check_new_password(password, staff)
    staff.set_password(password)
    with changing_accounts(actor=actor, now=now) as trail:
        staff.save(update_fields=["password"])
        trail.event("staff.password_changed", {"staff_id": staff.pk})


def allow_password_reset(*, actor: Actor, now: datetime, staff: Staff, reason: str = "") -> None:
    with _administering(staff, actor=actor, now=now) as trail:
        if not staff.is_active:
            raise Refused("This account is deactivated. Reactivate it first.")
        trail.event("staff.password_reset_issued", {"staff_id": staff.pk}, reason=reason)


def set_active(*, actor: Actor, now: datetime, staff: Staff, active: bool, reason: str) -> None:
    with _administering(staff, actor=actor, now=now) as trail:
        if _is_self(actor, staff):
            raise Refused("You cannot deactivate your own account. Ask another administrator.")
        action = "staff.reactivated" if active else "staff.deactivated"
        if trail.change(action, staff, is_active=active, reason=required_reason(reason)):
            end_sessions(staff)


def set_administrator(*, actor: Actor, now: datetime, staff: Staff, administrator: bool, reason: str) -> None:
    with _administering(staff, actor=actor, now=now) as trail:
        if _is_self(actor, staff):
            raise Refused("You cannot step down yourself. Ask another administrator.")
        action = "staff.made_administrator" if administrator else "staff.administrator_removed"
        trail.change(action, staff, is_administrator=administrator, reason=required_reason(reason))


def reset_second_factor(*, actor: Actor, now: datetime, staff: Staff, reason: str) -> None:
    with _administering(staff, actor=actor, now=now) as trail:
        if _is_self(actor, staff):
            raise Refused("Change your own authenticator app on your Account page.")
        removed, _ = Authenticator.objects.filter(user=staff).delete()
        if not removed:
            raise Refused("This account has no second factor.")
        end_sessions(staff)
        trail.event("staff.second_factor_reset", {"staff_id": staff.pk}, reason=required_reason(reason))
