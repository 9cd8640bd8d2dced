"""Invitation and password-reset links for staff, e-mailed if there is a mail server."""

import logging
from datetime import datetime

from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from django.conf import settings
from django.urls import reverse
from django.utils import timezone

from epro.audit.actors import Actor
from epro.reminders.channels import Outcome
from epro.reminders.faults import note_direct_message
from epro.reminders.models import Message
from epro.reminders.smtp import send_directly
from epro.schedule.days import spell
from epro.studies.accounts import allow_password_reset
from epro.studies.models import Invitation, Staff

logger = logging.getLogger(__name__)


def address_of(route: str, *args: str) -> str:
    """Never built from the request, whose Host header is the sender's to choose."""
    return f"{settings.EPRO_BASE_URL}{reverse(route, args=args)}"


def reset_terms() -> str:
    return f"It works once, for {settings.PASSWORD_RESET_TIMEOUT // 3600} hours."


def invitation_terms(invitation: Invitation) -> str:
    expires = invitation.expires_at
    return f"It works once, until {spell(expires.date())}, {expires:%H:%M} UTC."


def issue_reset_link(*, actor: Actor, now: datetime, staff: Staff, reason: str = "") -> str:
    allow_password_reset(actor=actor, now=now, staff=staff, reason=reason)
    token = default_token_generator.make_token(staff)
    return address_of("account_reset_password_from_key", user_pk_to_url_str(staff), token)


def mail_reset_link(staff: Staff, link: str) -> bool:
    body = (
        f"Open this link to choose a new password for epro:\n\n{link}\n\n{reset_terms()} "
        "If you did not ask for it, do nothing: your password stays as it is.\n"
    )
    return _send(staff.email, "Choose a new password", body)


def mail_invitation(invitation: Invitation, link: str) -> bool:
    code, role = invitation.study.code, invitation.get_role_display().lower()
    body = (
        f"You are invited to work on the study {code} as {role}. Open this link to accept:\n\n{link}\n\n"
        f"{invitation_terms(invitation)} Do not pass it on.\n"
    )
    return _send(invitation.email, f"Invitation to the study {code}", body)


def mail_address_proposed(staff: Staff, email: str) -> bool:
    """True if either address was reached. Neither message holds a link that opens anything by itself."""
    body = (
        f"An administrator proposes to change the address of your epro account to {email}.\n\n"
        f"To accept or decline, sign in with your present address:\n\n{address_of('account_new_email')}\n\n"
        "If you do nothing, your address stays as it is.\n"
    )
    sent = [_send(to, "Confirm your new e-mail address", body) for to in (staff.email, email)]
    return any(sent)


def mail_address_changed(staff: Staff, old: str) -> bool:
    body = (
        f"The address of your epro account has changed from {old} to {staff.email}.\n\n"
        "If you did not accept this yourself, tell an administrator at once.\n"
    )
    return _send(old, "Your e-mail address has changed", body)


def _send(to: str, subject: str, body: str) -> bool:
    if not settings.EMAIL_URL:
        return False
    result = send_directly(to=to, subject=subject, body=body)
    note_direct_message(now=timezone.now(), channel=Message.Channel.EMAIL, result=result)
    if result.outcome != Outcome.SENT:
        logger.warning("A message to a staff member was not sent. %s", result.detail)
    return result.outcome == Outcome.SENT
