"""Pages for correcting a staff member's name or e-mail address."""

from allauth.account.decorators import reauthentication_required
from allauth.mfa.base import views as mfa
from django import forms
from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone

from epro.portal.auth.administration import administrator_page
from epro.portal.auth.staff_mail import mail_address_changed, mail_address_proposed
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.fields import ReasonField
from epro.portal.base.guards import staff_page
from epro.portal.base.scopes import Scope
from epro.studies import account_details
from epro.studies.models import Staff

_NARROW = "portal/staff/administer.html"


class NameForm(forms.Form):
    name = forms.CharField(max_length=200)
    reason = ReasonField()


class EmailForm(forms.Form):
    email = forms.EmailField(label="New e-mail", max_length=254)
    reason = ReasonField()


class AnswerForm(forms.Form):
    email = forms.CharField(widget=forms.HiddenInput)
    answer = forms.ChoiceField(
        label="Is this address yours, and spelt correctly?",
        choices=[("accept", "Yes, use it from now on"), ("decline", "No, keep my present address")],
        widget=forms.RadioSelect,
    )


class YourAccount(mfa.IndexView):  # type: ignore[misc]
    def get_context_data(self, **kwargs: object) -> dict[str, object]:
        context: dict[str, object] = super().get_context_data(**kwargs)
        return context | {"proposed": account_details.proposed_email(self.request.user, timezone.now())}


def _own_account(scope: Scope) -> Staff:
    """The request's own user is a lazy stand-in, which the trail cannot change."""
    return Staff.objects.get(pk=scope.actor.id or 0)


def _name_page(scope: Scope, account: Staff, title: str, back: str) -> HttpResponse:
    def act(data: Cleaned) -> str:
        account_details.correct_name(actor=scope.actor, now=scope.now, staff=account, **data)
        return back

    return action_page(
        scope,
        NameForm(scope.posted, initial={"name": account.name}),
        act,
        title=title,
        intro="Earlier signatures and entries in the audit trail keep the name that they were made under. "
        "An account is one person's, and must never be passed on to another.",
        button="Correct the name",
        done="Name corrected.",
        template=_NARROW,
        context={"back": back},
    )


@administrator_page
def correct_name(scope: Scope, account: Staff) -> HttpResponse:
    back = reverse("portal:account", args=[account.pk])
    return _name_page(scope, account, f"Correct the name: {account.name}", back)


@staff_page
def correct_own_name(scope: Scope) -> HttpResponse:
    return _name_page(scope, _own_account(scope), "Correct your name", reverse("mfa_index"))


@administrator_page
def propose_email(scope: Scope, account: Staff) -> HttpResponse:
    back, proposed = reverse("portal:account", args=[account.pk]), []

    def act(data: Cleaned) -> str:
        account_details.propose_email(actor=scope.actor, now=scope.now, staff=account, **data)
        proposed.append(data["email"].lower())
        return back

    def tell() -> None:
        if proposed and not mail_address_proposed(account, proposed[0]):
            messages.info(scope.request, "No e-mail was sent. Ask them to sign in and open Your account.")

    return action_page(
        scope,
        EmailForm(scope.posted),
        act,
        title=f"Correct the e-mail: {account.name}",
        intro=f"Nothing changes until they sign in as {account.email} and accept the new address on Your "
        f"account, within {account_details.PROPOSAL_LIFE.days} days. Both addresses are told.",
        button="Propose the address",
        done="Address proposed.",
        then=tell,
        template=_NARROW,
        context={"back": back},
    )


@administrator_page
def withdraw_email(scope: Scope, account: Staff) -> HttpResponse:
    if scope.posted is not None and account_details.proposed_email(account, scope.now):
        account_details.withdraw_proposal(actor=scope.actor, now=scope.now, staff=account)
        messages.success(scope.request, "The proposed address was withdrawn.")
    return redirect("portal:account", account.pk)


@staff_page
def _answer_proposal(scope: Scope) -> HttpResponseBase:
    own, back = _own_account(scope), reverse("mfa_index")
    old, proposed = own.email, account_details.proposed_email(own, scope.now)
    if not proposed:
        messages.info(scope.request, f"No new address is waiting. Yours is {old}.")
        return redirect(back)

    def act(data: Cleaned) -> str:
        if data["answer"] == "accept":
            account_details.accept_email(actor=scope.actor, now=scope.now, staff=own, email=data["email"])
        else:
            account_details.withdraw_proposal(actor=scope.actor, now=scope.now, staff=own)
        return back

    def tell() -> None:
        if own.email != old:
            mail_address_changed(own, old)

    return action_page(
        scope,
        AnswerForm(scope.posted, initial={"email": proposed}),
        act,
        title="Your new e-mail address",
        intro=f"An administrator proposes {proposed} in place of {old}. You would sign in with it, and "
        "alerts and password links would go to it.",
        button="Save",
        done="Your answer was saved.",
        then=tell,
        template=_NARROW,
        context={"back": back},
    )


answer_proposal = reauthentication_required(_answer_proposal)
