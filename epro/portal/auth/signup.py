"""Sign-up pages. The only two ways to get an account are the first administrator's link and an invitation."""

from collections.abc import Callable
from typing import Any

from allauth.account.utils import perform_login
from django import forms
from django.contrib import messages
from django.contrib.auth.password_validation import validate_password
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from epro.audit.actors import COMMAND_LINE
from epro.errors import Refused
from epro.studies import invitations
from epro.studies.accounts import create_first_administrator, opens_first_account
from epro.studies.models import Invitation, Staff

PASSWORD_HINT = "At least 12 characters. A few unrelated words work well."  # noqa: S105
_INVITATION = "invitation"


def _password_field(label: str, **options: Any) -> forms.CharField:
    widget = forms.PasswordInput(attrs={"autocomplete": "new-password"})
    return forms.CharField(label=label, strip=False, widget=widget, **options)


class AccountForm(forms.Form):
    name = forms.CharField(
        label="Full name", max_length=200, help_text="As it should appear in the audit trail and signatures."
    )
    password = _password_field("Password", help_text=PASSWORD_HINT, validators=[validate_password])
    again = _password_field("Password again")

    def clean_again(self) -> str:
        again: str = self.cleaned_data["again"]
        if again != self.cleaned_data.get("password", again):
            raise forms.ValidationError("The two passwords are not the same.")
        return again


class AdministratorForm(AccountForm):
    email = forms.EmailField(label="E-mail", max_length=254)
    field_order = ["name", "email"]


def _creating(
    request: HttpRequest, kind: type[AccountForm], create: Callable[..., Staff], page: dict[str, Any]
) -> HttpResponse:
    form = kind(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            staff = create(**{name: value for name, value in form.cleaned_data.items() if name != "again"})
        except Refused as refusal:
            form.add_error(None, str(refusal))
        else:
            response: HttpResponse = perform_login(request, staff)
            return response
    return render(request, "account/join.html", {"form": form, "button": "Create the account", **page})


def _dead_link(request: HttpRequest, advice: str) -> HttpResponse:
    return render(request, "account/dead_link.html", {"advice": advice}, status=404)


def first_administrator(request: HttpRequest, token: str) -> HttpResponse:
    now = timezone.now()
    if not opens_first_account(token, now):
        return _dead_link(request, "Until there is an administrator, each start of epro prints a new link.")
    return _creating(
        request,
        AdministratorForm,
        lambda **data: create_first_administrator(actor=COMMAND_LINE, now=now, token=token, **data),
        {"title": "Create the administrator"},
    )


def open_invitation(request: HttpRequest, token: str) -> HttpResponse:
    """Takes the secret out of the address, which signing in would otherwise carry along."""
    digest = invitations.digest_of(token)
    if invitations.usable(timezone.now()).filter(digest=digest).exists():
        request.session[_INVITATION] = digest
    else:
        request.session.pop(_INVITATION, None)
    return redirect("account_invitation")


def invitation(request: HttpRequest) -> HttpResponse:
    now = timezone.now()
    found = invitations.usable(now).filter(digest=request.session.get(_INVITATION, "")).first()
    if not found:
        return _dead_link(request, "Ask the study's manager for a new invitation.")
    page = {"title": f"Join {found.study.code}", "invitation": found}
    if isinstance(request.user, Staff) and request.user.email == found.email:
        return _accepting(request, request.user, found, page)
    if request.user.is_authenticated or Staff.objects.filter(email=found.email).exists():
        return render(request, "account/sign_in_to_accept.html", page)
    return _creating(
        request, AccountForm, lambda **data: invitations.join(now=now, invitation=found, **data), page
    )


def _accepting(request: HttpRequest, staff: Staff, found: Invitation, page: dict[str, Any]) -> HttpResponse:
    form = forms.Form(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            invitations.accept(actor=staff.actor, now=timezone.now(), invitation=found)
        except Refused as refusal:
            form.add_error(None, str(refusal))
        else:
            messages.success(request, f"You have joined {found.study.code}.")
            return redirect("portal:studies")
    return render(request, "account/join.html", {"form": form, "button": "Accept", **page})
