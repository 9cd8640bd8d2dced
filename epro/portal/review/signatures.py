"""Signing a participant's record, and where that record stands in review."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import redirect

from epro.errors import Refused
from epro.portal.base.guards import participant_page
from epro.portal.base.scopes import ParticipantScope
from epro.portal.review.response_list import UNREVIEWED
from epro.responses.models import Query, Response
from epro.responses.review.record_digest import record_digest
from epro.responses.review.signing import MEANING, RecordChanged, sign_record, signatures_of
from epro.studies.access import Right


class SigningForm(forms.Form):
    password = forms.CharField(
        label="Your password",
        strip=False,
        max_length=4096,
        widget=forms.PasswordInput(attrs={"autocomplete": "off"}),
    )


def _counts(scope: ParticipantScope) -> dict[str, int]:
    return scope.participant.responses.aggregate(
        finished=Count("pk", filter=Q(status__in=Response.FINISHED)),
        unreviewed=Count("pk", filter=UNREVIEWED),
        corrected=Count("pk", filter=Q(corrected_at__isnull=False)),
        voided=Count("pk", filter=Q(status=Response.Status.VOIDED)),
    ) | {"queries": scope.participant.queries.exclude(status=Query.Status.CLOSED).count()}


def signatures_panel(scope: ParticipantScope) -> dict[str, Any]:
    signed = signatures_of(scope.participant)
    mine = any(each.valid and each.signature.signed_by_id == scope.actor.id for each in signed)
    return {"signed": signed, "signed_by_me": mine, "counts": _counts(scope)}


@participant_page(Right.SIGN)
def sign(scope: ParticipantScope) -> HttpResponse:
    # Not an action_page: its transaction would take back the count of wrong passwords.
    form, participant = SigningForm(scope.posted), scope.participant
    digest = scope.posted.get("digest", "") if scope.posted else record_digest(participant)
    if form.is_valid():
        password = form.cleaned_data["password"]
        try:
            sign_record(
                actor=scope.actor, now=scope.now, participant=participant, password=password, digest=digest
            )
        except Refused as refusal:
            form.add_error(None, str(refusal))
            if isinstance(refusal, RecordChanged):
                digest = record_digest(participant)
        else:
            messages.success(scope.request, "You have signed the record.")
            return redirect(scope.home)
    page = {
        "title": f"Sign the record of {participant.code}",
        "form": form,
        "button": "Sign the record",
        "back": scope.home,
        "digest": digest,
        "meaning": MEANING,
        "counts": _counts(scope),
    }
    return scope.render("portal/review/sign.html", page)
