"""allauth's adapter and views for signing in, and for changing or resetting a password."""

from typing import Any

from allauth.account import views
from allauth.account.adapter import DefaultAccountAdapter
from allauth.core import context
from django.conf import settings
from django.core.cache import cache
from django.core.exceptions import ValidationError
from django.forms import BaseForm
from django.http import HttpRequest
from django.urls import reverse, reverse_lazy
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.portal.auth import signup
from epro.portal.auth.sessions import record
from epro.portal.auth.staff_mail import issue_reset_link, mail_reset_link
from epro.studies.accounts import set_password
from epro.studies.models import Staff

_NEEDLESS_MESSAGES = {"account/messages/logged_in.txt", "mfa/messages/recovery_codes_generated.txt"}
_SIGNED_IN_AT = "signed_in_at"


def _named_in(credentials: dict[str, Any]) -> Staff | None:
    # What was typed stays out of the trail: it may be a password in the wrong box.
    return Staff.objects.filter(email__iexact=credentials.get("email", "")).first()


class Adapter(DefaultAccountAdapter):  # type: ignore[misc]
    error_messages = DefaultAccountAdapter.error_messages | {
        "email_password_mismatch": "The e-mail address or the password is not right.",
        "too_many_login_attempts": "Too many failed attempts. Wait 5 minutes, then try again.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def login(self, request: HttpRequest, user: Staff) -> None:
        record(user.actor, "staff.signed_in", user)
        super().login(request, user)
        request.session[_SIGNED_IN_AT] = timezone.now().timestamp()

    def logout(self, request: HttpRequest) -> None:
        if isinstance(request.user, Staff):
            record(request.user.actor, "staff.signed_out", request.user)
        super().logout(request)

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        # allauth adds the Host header, whose port a guesser could vary to start the count again.
        return str(credentials.get("email", "")).lower()

    def pre_authenticate(self, request: HttpRequest, **credentials: Any) -> None:
        try:
            super().pre_authenticate(request, **credentials)
        except ValidationError:
            # Once for each spell, so that a guesser cannot fill the trail.
            if (staff := _named_in(credentials)) and cache.add(f"blocked:{staff.pk}", True, timeout=300):
                record(SYSTEM, "staff.sign_in_blocked", staff)
            raise

    def authentication_failed(self, request: HttpRequest, **credentials: Any) -> None:
        if staff := _named_in(credentials):
            record(SYSTEM, "staff.sign_in_failed", staff)

    def is_reauthentication_required(self, *, app: str, **kwargs: Any) -> bool:
        """Someone who has only just signed in is not asked for their password again."""
        since: float = timezone.now().timestamp() - context.request.session.get(_SIGNED_IN_AT, 0)
        return since > settings.ACCOUNT_REAUTHENTICATION_TIMEOUT

    def set_password(self, user: Staff, password: str) -> None:
        set_password(actor=user.actor, now=timezone.now(), staff=user, password=password)

    def send_password_reset_mail(self, user: Staff, email: str, context: dict[str, Any]) -> None:
        if settings.EMAIL_URL:
            mail_reset_link(user, issue_reset_link(actor=SYSTEM, now=timezone.now(), staff=user))

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return reverse("mfa_index")

    def add_message(
        self, request: HttpRequest, level: int, message_template: str | None = None, *args: Any, **kwargs: Any
    ) -> None:
        if message_template not in _NEEDLESS_MESSAGES:
            super().add_message(request, level, message_template, *args, **kwargs)


class _InOurWords:
    _WORDS = {
        "email": ("E-mail", ""),
        "oldpassword": ("Current password", ""),
        "password1": ("New password", signup.PASSWORD_HINT),
        "password2": ("New password again", ""),
    }

    def get_form(self, form_class: type[BaseForm] | None = None) -> BaseForm:
        form: BaseForm = super().get_form(form_class)  # type: ignore[misc]
        for name, field in form.fields.items():
            field.label, field.help_text = self._WORDS[name]
        return form


class ChangePassword(_InOurWords, views.PasswordChangeView):  # type: ignore[misc]
    pass


class AskForReset(_InOurWords, views.PasswordResetView):  # type: ignore[misc]
    def get_template_names(self) -> list[str]:
        return [self.template_name if settings.EMAIL_URL else "account/password_reset_no_mail.html"]


class ResetPassword(_InOurWords, views.PasswordResetFromKeyView):  # type: ignore[misc]
    success_url = reverse_lazy("account_login")
