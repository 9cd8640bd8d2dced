"""Listing, making and revoking API tokens."""

from typing import Any

from allauth.account.decorators import reauthentication_required
from django import forms
from django.conf import settings
from django.core.paginator import Paginator
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from epro.api import tokens
from epro.api.models import Token
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.guards import study_page
from epro.portal.base.pagination import PAGE_SIZE
from epro.portal.base.scopes import StudyScope
from epro.studies.access import Right
from epro.studies.models import Membership

# Every role that is not blinded has it.
_RIGHT = Right.VIEW_TOTALS


class _RoleField(forms.ModelChoiceField[Membership]):
    def label_from_instance(self, obj: Membership) -> str:
        arm = ", sees the treatment arm" if obj.sees_arm else ""
        return f"{obj.get_role_display()}, {obj.site or 'all sites'}{arm}"


class TokenForm(forms.Form):
    purpose = forms.CharField(
        max_length=tokens.LONGEST_PURPOSE, help_text="Name the system that will use it."
    )
    days = forms.IntegerField(
        label="Days until it expires",
        initial=90,
        min_value=1,
        max_value=tokens.LONGEST_LIFE_DAYS,
        help_text=f"At most {tokens.LONGEST_LIFE_DAYS}.",
    )

    def __init__(self, scope: StudyScope) -> None:
        super().__init__(scope.posted)
        self.fields["membership"] = _RoleField(
            tokens.roles_for_tokens(scope.actor, scope.study),
            label="Role",
            empty_label=None,
            help_text="The token can do what this role can, and no more.",
        )
        if Right.MANAGE_PARTICIPANTS in scope.study_rights:
            self.fields["limited"] = forms.BooleanField(
                label="Limit it to enrolling and dating",
                required=False,
                help_text="It can then enrol and set dates, events, the cohort and the status. It reads no "
                "name, address, arm, answer, score, export or PDF.",
            )
        self.order_fields(["purpose", "membership", "limited"])


@study_page(_RIGHT)
def list_tokens(scope: StudyScope) -> HttpResponse:
    listed = tokens.tokens_of(scope.actor, scope.study).order_by(
        F("revoked_at").desc(nulls_first=True), "-pk"
    )
    page = Paginator(listed, PAGE_SIZE).get_page(scope.request.GET.get("page"))
    rows = [(token, token.why_ended(scope.now)) for token in page]
    return scope.render("portal/tokens/list.html", {"title": "API tokens", "page": page, "rows": rows})


@study_page(_RIGHT)
def create_token(scope: StudyScope) -> Any:
    # Inside the guard, so that only someone who may make a token is asked for their password.
    return reauthentication_required(lambda request: _create(scope), app="epro.api")(scope.request)


def _create(scope: StudyScope) -> HttpResponse:
    made: list[tuple[Token, str]] = []
    listing = scope.study_url("tokens")

    def act(data: Cleaned) -> str:
        made.append(tokens.create_token(actor=scope.actor, now=scope.now, **data))
        return listing

    response = action_page(
        scope,
        TokenForm(scope),
        act,
        title="Make an API token",
        intro="Whatever a program does with it is recorded under your name and the token's number.",
        button="Make token",
        done="Token made.",
        context={"back": listing},
    )
    if not made:
        return response
    # Not after a redirect, which would mean keeping the secret somewhere meanwhile.
    token, secret = made[0]
    page = {
        "title": f"API token {token.pk}",
        "token": token,
        "secret": secret,
        "base": settings.EPRO_BASE_URL,
    }
    return scope.render("portal/tokens/made.html", page)


@study_page(_RIGHT)
def revoke_token(scope: StudyScope, token: int) -> HttpResponse:
    found = get_object_or_404(Token, membership__study=scope.study, pk=token)
    tokens.require_charge_of(scope.actor, found)
    listing = scope.study_url("tokens")

    def act(data: Cleaned) -> str:
        tokens.revoke_token(actor=scope.actor, now=scope.now, token=found)
        return listing

    return action_page(
        scope,
        forms.Form(scope.posted),
        act,
        title=f"Revoke API token {found.pk}",
        intro=f"“{found.purpose}” stops working at once. This cannot be undone.",
        button="Revoke",
        done="Token revoked.",
        context={"back": listing},
    )
