"""allauth's authenticator-app pages, with each change audited and the secrets encrypted."""

from base64 import urlsafe_b64encode
from typing import Any

from allauth.mfa import signals
from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.mfa.base import views as base
from allauth.mfa.models import Authenticator
from allauth.mfa.recovery_codes import views as codes
from allauth.mfa.totp import views as totp
from cryptography.fernet import Fernet, InvalidToken
from django.conf import settings
from django.contrib.auth import update_session_auth_hash
from django.core.exceptions import ImproperlyConfigured
from django.dispatch import receiver
from django.forms import BaseForm
from django.http import HttpResponse
from django.utils import timezone
from django.utils.crypto import salted_hmac

from epro.audit.actors import SYSTEM
from epro.portal.auth.sessions import record
from epro.studies.accounts import changing_accounts, end_sessions
from epro.studies.models import Staff


def _cipher() -> Fernet:
    # Derived from the audit key because that one is never replaced.
    key = salted_hmac("epro.second-factor", "", secret=settings.EPRO_AUDIT_KEY, algorithm="sha256")
    return Fernet(urlsafe_b64encode(key.digest()))


class Adapter(DefaultMFAAdapter):  # type: ignore[misc]
    error_messages = DefaultMFAAdapter.error_messages | {
        "incorrect_code": "That code is not right, or has been used. Try the next one."
    }

    def encrypt(self, text: str) -> str:
        return _cipher().encrypt(text.encode()).decode()

    def decrypt(self, encrypted_text: str) -> str:
        try:
            return _cipher().decrypt(encrypted_text).decode()
        except InvalidToken:
            raise ImproperlyConfigured("A second factor was stored with another EPRO_AUDIT_KEY.") from None


class _Audited:
    action: str
    request: Any

    def form_valid(self, form: BaseForm) -> HttpResponse:
        staff: Staff = self.request.user
        with changing_accounts(actor=staff.actor, now=timezone.now()) as trail:
            response: HttpResponse = super().form_valid(form)  # type: ignore[misc]
            trail.event(self.action, {"staff_id": staff.pk})
            # A session opened elsewhere with the password alone must not outlive this.
            end_sessions(staff)
        update_session_auth_hash(self.request, staff)
        return response


class Activate(_Audited, totp.ActivateTOTPView):  # type: ignore[misc]
    action = "staff.second_factor_added"


class Deactivate(_Audited, totp.DeactivateTOTPView):  # type: ignore[misc]
    action = "staff.second_factor_removed"


class NewCodes(_Audited, codes.GenerateRecoveryCodesView):  # type: ignore[misc]
    action = "staff.recovery_codes_replaced"


class Authenticate(base.AuthenticateView):  # type: ignore[misc]
    def _build_forms(self) -> BaseForm:
        # allauth takes a form without a code for a security key's, and those are not offered.
        posted = self.request.POST if self.request.method == "POST" else None
        self.webauthn_form = None
        form: BaseForm = self.get_form_class()(user=self.stage.login.user, data=posted)
        self.auth_form = form
        return form


@receiver(signals.authentication_failed)
def _wrong_code(user: Staff, **details: Any) -> None:
    record(SYSTEM, "staff.second_factor_failed", user)


@receiver(signals.authenticator_used)
def _right_code(user: Staff, authenticator: Authenticator, **details: Any) -> None:
    if authenticator.type == Authenticator.Type.RECOVERY_CODES:
        record(user.actor, "staff.recovery_code_used", user)
