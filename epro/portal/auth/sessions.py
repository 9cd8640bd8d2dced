"""Middleware that holds staff sessions to the idle limit and the second factor."""

from typing import Any

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin

from epro.audit.actors import SYSTEM, Actor
from epro.audit.trail import recording
from epro.studies.models import Staff

LAST_ACTIVE = "last_active"
# Activity is written down no more often than this, so that most pages write nothing.
_STEP_SECONDS = 20
_OPEN_BEFORE_A_SECOND_FACTOR = {
    "account_active",
    "account_invitation",
    "account_invitation_link",
    "account_logout",
    "account_reauthenticate",
    "account_reset_password_from_key",
    "account_status",
    "mfa_activate_totp",
}


def record(actor: Actor, action: str, staff: Staff) -> None:
    with recording(actor=actor, now=timezone.now()) as trail:
        trail.event(action, {"staff_id": staff.pk})


def needs_second_factor(staff: Staff) -> bool:
    return settings.EPRO_REQUIRE_MFA and not staff.synthetic


class StaffSessions(MiddlewareMixin):
    def process_view(self, request: HttpRequest, *view: Any) -> HttpResponse | None:
        match = request.resolver_match
        # The route is looked at first: reading the user would cost the patient a query.
        if not match or match.namespace == "patient" or not isinstance(request.user, Staff):
            return None
        staff = request.user
        if _is_idle(request, counts_as_activity=match.view_name != "account_status"):
            record(SYSTEM, "staff.signed_out_idle", staff)
            logout(request)
            minutes = settings.EPRO_IDLE_MINUTES
            messages.info(request, f"You were signed out after {minutes} minutes without activity.")
        elif (
            needs_second_factor(staff)
            and match.view_name not in _OPEN_BEFORE_A_SECOND_FACTOR
            and not Authenticator.objects.filter(user=staff, type=Authenticator.Type.TOTP).exists()
        ):
            return redirect("mfa_activate_totp")
        return None


def _is_idle(request: HttpRequest, *, counts_as_activity: bool) -> bool:
    if not settings.EPRO_IDLE_MINUTES:
        return False
    now, last = timezone.now().timestamp(), request.session.get(LAST_ACTIVE)
    if last and now - last > settings.EPRO_IDLE_MINUTES * 60:
        return True
    if not last or (counts_as_activity and now - last > _STEP_SECONDS):
        request.session[LAST_ACTIVE] = now
    return False


def status(request: HttpRequest) -> HttpResponse:
    """Lets an open page find out that its session has ended, and clear the screen."""
    return HttpResponse(status=204 if request.user.is_authenticated else 401)
