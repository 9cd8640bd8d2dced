"""Signing in and out, through django-allauth. Only the routes listed here exist: there is no sign-up."""

from typing import Any

from allauth.account import views
from allauth.account.adapter import DefaultAccountAdapter
from django.http import HttpRequest
from django.urls import path
from django.utils import timezone

from epro.audit.actors import SYSTEM, Actor
from epro.audit.trail import recording
from epro.studies.models import Staff

_NEEDLESS_MESSAGES = {"account/messages/logged_in.txt"}


def _record(actor: Actor, action: str, staff: Staff) -> None:
    with recording(actor=actor, now=timezone.now()) as trail:
        trail.event(action, {"staff_id": staff.pk})


class Adapter(DefaultAccountAdapter):  # type: ignore[misc]
    error_messages = DefaultAccountAdapter.error_messages | {
        "email_password_mismatch": "The e-mail address or the password is not right."
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def login(self, request: HttpRequest, user: Staff) -> None:
        _record(user.actor, "staff.signed_in", user)
        super().login(request, user)

    def logout(self, request: HttpRequest) -> None:
        if isinstance(request.user, Staff):
            _record(request.user.actor, "staff.signed_out", request.user)
        super().logout(request)

    def authentication_failed(self, request: HttpRequest, **credentials: Any) -> None:
        # What was typed stays out of the trail: it may be a password in the wrong box.
        if staff := Staff.objects.filter(email__iexact=credentials.get("email", "")).first():
            _record(SYSTEM, "staff.sign_in_failed", staff)

    def add_message(
        self, request: HttpRequest, level: int, message_template: str | None = None, *args: Any, **kwargs: Any
    ) -> None:
        if message_template not in _NEEDLESS_MESSAGES:
            super().add_message(request, level, message_template, *args, **kwargs)


urlpatterns = [
    path("login/", views.login, name="account_login"),
    path("logout/", views.logout, name="account_logout"),
    path("inactive/", views.account_inactive, name="account_inactive"),
]
