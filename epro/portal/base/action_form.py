"""A form page that runs one action: once only, after any warnings, with a refusal shown on the form."""

import re
import secrets
from collections.abc import Callable, Mapping
from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.crypto import salted_hmac

from epro.conduct.pruning import FORM_LIFE
from epro.errors import Refused
from epro.portal.base.name_warnings import name_warnings
from epro.portal.base.scopes import Scope
from epro.portal.models import Submission
from epro.studies.models import Participant

Cleaned = dict[str, Any]


class EditedMeanwhile(Refused):
    def __init__(self, current: Mapping[str, object], words: str = "") -> None:
        reads = "; ".join(
            f"{label}: {'none' if value in (None, '') else value}" for label, value in current.items()
        )
        super().__init__(
            words
            or f"Someone else changed this while you had it open, so nothing was saved. "
            f"It now reads: {reads}. Send the form again to replace that."
        )


def action_page(
    scope: Scope,
    form: forms.BaseForm,
    action: Callable[[Cleaned], str | None],
    *,
    title: str,
    button: str,
    done: str,
    intro: str = "",
    warn: Callable[[Cleaned], list[str]] | None = None,
    editing: Callable[[], Mapping[str, object]] | None = None,
    meanwhile: str = "",
    then: Callable[[], None] | None = None,
    template: str = "portal/form.html",
    context: Mapping[str, Any] | None = None,
    may_name: Participant | None = None,
) -> HttpResponse:
    """`action` runs in one transaction and returns where to go next, or None for `scope.home`.

    If `warn` returns anything, that is shown first and the action waits for the form to be sent again.
    `editing` reads afresh, by label, the values that the form would overwrite. If they are no longer those
    that the page was opened on, the form comes back once with the new ones, or saying `meanwhile`.
    `then` runs after the commit.
    A reason or note that names another participant than the page's, or `may_name`, gets a warning too.
    """
    warnings: list[str] = []
    opened_on = scope.request.POST.get("opened_on") or (_digest(editing()) if editing else "")

    def act() -> str:
        nonlocal opened_on
        if editing:
            scope.lock()
            current, before = editing(), opened_on
            if (opened_on := _digest(current)) != before:
                raise EditedMeanwhile(current, meanwhile)
        return action(form.cleaned_data) or scope.home

    if form.is_valid():
        try:
            if not _was_carried_out(scope):
                # Here too, because a page of warnings would give the old form a new date.
                _refuse_old_form(scope)
                warnings = [*(warn(form.cleaned_data) if warn else []), *name_warnings(scope, form, may_name)]
            if not warnings or scope.request.POST.get("accepted") == _digest(warnings):
                led_to = _once(scope, act, done)
                if then:
                    then()
                return redirect(led_to)
        except Refused as refusal:
            form.add_error(None, str(refusal))
    page = {
        "form": form,
        "title": title,
        "button": button,
        "intro": intro,
        "back": scope.home,
        "warnings": warnings,
        "accepted": _digest(warnings),
        "opened_on": opened_on,
        "submission": f"{secrets.token_urlsafe(16)}.{int(scope.now.timestamp())}",
    }
    return scope.render(template, {**page, **(context or {})})


def _digest(value: object) -> str:
    return salted_hmac("epro.portal.acting", repr(value), algorithm="sha256").hexdigest()


def _submission(scope: Scope) -> str:
    """Covers what was typed too, so that a form reused through Back for someone else counts as new."""
    request = scope.request
    files = [(each.name, each.size) for _, uploads in request.FILES.lists() for each in uploads]
    token = request.POST.get("submission") or secrets.token_urlsafe(16)
    return _digest([token, scope.actor.id, request.path, sorted(request.POST.lists()), files])


def _was_carried_out(scope: Scope) -> bool:
    return Submission.objects.filter(digest=_submission(scope)).exists()


def _refuse_old_form(scope: Scope) -> None:
    """Its receipt may have been pruned, so nothing says whether it was carried out."""
    opened = re.search(r"\.([0-9]{1,12})$", scope.request.POST.get("submission", ""))
    if opened and int(opened[1]) < (scope.now - FORM_LIFE).timestamp():
        raise Refused(
            f"This page was opened over {FORM_LIFE.days} days ago, so nothing was saved. "
            "Check that this has not been done already, and then send the form again."
        )


@transaction.atomic
def _once(scope: Scope, act: Callable[[], str], done: str) -> str:
    # The second of two simultaneous requests waits here for the first to commit.
    submission, first = Submission.objects.get_or_create(
        digest=_submission(scope), defaults={"at": scope.now}
    )
    if first:
        _refuse_old_form(scope)
        submission.led_to = act()
        submission.save()
        messages.success(scope.request, done)
    return submission.led_to
