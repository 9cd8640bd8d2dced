"""The administrator's pages: every account, and giving a study a manager."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from allauth.mfa.models import Authenticator
from django import forms
from django.contrib import messages
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse

from epro.portal.auth.link_forms import inviting_page, link_page
from epro.portal.auth.staff_mail import issue_reset_link, mail_reset_link, reset_terms
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.fields import ReasonField
from epro.portal.base.guards import StaffView, View, staff_page
from epro.portal.base.pagination import page_of, sorted_by
from epro.portal.base.scopes import Scope
from epro.studies import accounts
from epro.studies.access import require_administrator
from epro.studies.account_details import proposed_email
from epro.studies.models import Role, Staff, Study
from epro.studies.staffing import managers


def administrator_page(view: StaffView) -> View:
    @wraps(view)
    def guarded(scope: Scope, /, **route: Any) -> HttpResponseBase:
        require_administrator(scope.actor)
        if "account" in route:
            route["account"] = get_object_or_404(_accounts(), pk=route["account"])
        return view(scope, **route)

    return staff_page(guarded)


def _accounts() -> QuerySet[Staff]:
    apps = Authenticator.objects.filter(user=OuterRef("pk"), type=Authenticator.Type.TOTP)
    return Staff.objects.annotate(has_second_factor=Exists(apps))


class Filters(forms.Form):
    q = forms.CharField(label="Name or e-mail", required=False, widget=forms.SearchInput)
    state = forms.ChoiceField(
        required=False, choices=[("", "Any"), ("active", "Active"), ("deactivated", "Deactivated")]
    )


class ReasonForm(forms.Form):
    reason = ReasonField()


class ManagerForm(forms.Form):
    study = forms.ModelChoiceField(Study.objects.order_by("code"), to_field_name="code")
    email = forms.EmailField(label="E-mail", max_length=254)


@administrator_page
def list_accounts(scope: Scope) -> HttpResponse:
    filters, rows = Filters(scope.request.GET), _accounts()
    wanted = filters.cleaned_data if filters.is_valid() else {}
    if text := wanted.get("q"):
        rows = rows.filter(Q(name__icontains=text) | Q(email__icontains=text))
    if state := wanted.get("state"):
        rows = rows.filter(is_active=state == "active")
    rows, sort = sorted_by(scope.request, rows, {"name": "name", "email": "email", "seen": "last_login"})
    page = {
        "title": "Accounts",
        "filters": filters,
        "sort": sort,
        "page": page_of(scope.request, rows),
        "unmanaged": Study.objects.exclude(pk__in=managers().values("study")).order_by("code"),
    }
    return scope.render("portal/staff/accounts.html", page)


@administrator_page
def show_account(scope: Scope, account: Staff) -> HttpResponse:
    roles = account.memberships.filter(revoked_at=None).select_related("study", "site")
    page = {"title": account.name, "account": account, "roles": roles.order_by("study__code", "role")}
    return scope.render("portal/staff/account.html", page | {"proposed": proposed_email(account, scope.now)})


def _with_a_reason(
    scope: Scope,
    account: Staff,
    action: Callable[..., object],
    button: str,
    intro: str,
    done: str,
    warnings: list[str] | None = None,
    **values: bool,
) -> HttpResponse:
    back = reverse("portal:account", args=[account.pk])

    def act(data: Cleaned) -> str:
        action(actor=scope.actor, now=scope.now, staff=account, reason=data["reason"], **values)
        return back

    return action_page(
        scope,
        ReasonForm(scope.posted),
        act,
        title=f"{button}: {account.name}",
        button=button,
        done=done,
        intro=intro,
        warn=lambda data: warnings or [],
        template="portal/staff/administer.html",
        context={"back": back},
    )


@administrator_page
def deactivate(scope: Scope, account: Staff) -> HttpResponse:
    # A warning and not a refusal: shutting out a stolen account cannot wait for a successor.
    alone = (
        managers().filter(staff=account).exclude(study__in=managers().exclude(staff=account).values("study"))
    )
    warnings = [
        f"{code} will have no manager until you invite one or reactivate this account."
        for code in alone.order_by("study__code").values_list("study__code", flat=True)
    ]
    intro = "They are signed out everywhere at once and cannot sign in. What they entered is kept."
    return _with_a_reason(
        scope, account, accounts.set_active, "Deactivate", intro, "Deactivated.", warnings, active=False
    )


@administrator_page
def reactivate(scope: Scope, account: Staff) -> HttpResponse:
    intro = "They can sign in again, with the roles that they had."
    return _with_a_reason(
        scope, account, accounts.set_active, "Reactivate", intro, "Reactivated.", active=True
    )


@administrator_page
def promote(scope: Scope, account: Staff) -> HttpResponse:
    intro = "Administrators create studies, look after every account and can give any study a manager."
    doubt = f"No e-mail has shown that this account belongs to {account.email}. Check who uses it."
    warnings = [] if account.address_confirmed else [doubt]
    action, done = accounts.set_administrator, "They are now an administrator."
    return _with_a_reason(
        scope, account, action, "Make administrator", intro, done, warnings, administrator=True
    )


@administrator_page
def demote(scope: Scope, account: Staff) -> HttpResponse:
    intro, done = "They keep their roles in studies.", "They are no longer an administrator."
    action = accounts.set_administrator
    return _with_a_reason(scope, account, action, "Remove as administrator", intro, done, administrator=False)


@administrator_page
def reset_second_factor(scope: Scope, account: Staff) -> HttpResponse:
    intro = "Check who is asking first. They are signed out, and their app and recovery codes stop working."
    action = accounts.reset_second_factor
    return _with_a_reason(scope, account, action, "Reset second factor", intro, "Second factor reset.")


@administrator_page
def reset_password(scope: Scope, account: Staff) -> HttpResponse:
    links: list[str] = []
    intro = "Check who is asking first. They get a link with which to choose a new password."
    response = _with_a_reason(
        scope,
        account,
        lambda **by: links.append(issue_reset_link(**by)),
        "Reset password",
        intro,
        "Link made.",
    )
    if not links:
        return response
    if mail_reset_link(account, links[0]):
        messages.info(scope.request, f"It was e-mailed to {account.email}.")
        return response
    back = response["Location"]
    return link_page(
        scope, title="Password link", link=links[0], email=account.email, terms=reset_terms(), back=back
    )


@administrator_page
def invite_manager(scope: Scope) -> HttpResponse:
    form = ManagerForm(scope.posted, initial={"study": scope.request.GET.get("study")})
    form.fields["study"].label_from_instance = lambda study: study.code  # type: ignore[attr-defined]
    return inviting_page(
        scope,
        form,
        lambda data: data | {"role": Role.MANAGER},
        title="Give a study a manager",
        intro="They become a manager when they accept. You can invite yourself.",
        back=reverse("portal:accounts"),
    )
