"""Forms that site staff enter live: an interview, a surrogate's answers and a clinician's rating."""

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern

from epro.portal.base.guards import participant_page
from epro.portal.base.scopes import ParticipantScope
from epro.portal.entry.interview_pages import sitting_routes
from epro.portal.entry.interview_session import Sitting, open_progress
from epro.responses.assessments.availability import live_response
from epro.responses.entry.modes import BY_AN_INTERVIEWER, Giving, Mode, modes_allowed
from epro.responses.models import Response
from epro.studies.access import Right
from epro.studies.questionnaires import definitions_of


class SurrogateForm(forms.Form):
    relationship = forms.ChoiceField(
        label="Who is answering for the patient?",
        choices=Response.Relationship.choices,
        widget=forms.RadioSelect,
        error_messages={"required": "Choose one."},
    )
    reason = forms.ChoiceField(
        label="Why can the patient not answer?",
        choices=Response.SurrogateReason.choices,
        widget=forms.RadioSelect,
        error_messages={"required": "Choose one."},
    )


def _surrogate_key(assessment: int) -> str:
    """The details wait in the session for the first answer. In an address, the reason would be logged."""
    return f"surrogate-{assessment}"


def _give_url(scope: ParticipantScope, assessment: int) -> str:
    return scope.participant_url("give", assessment)


@participant_page(Right.MANAGE_PARTICIPANTS)
def surrogate(scope: ParticipantScope, assessment: int) -> HttpResponse:
    found = get_object_or_404(scope.participant.assessments, pk=assessment)
    definition = definitions_of(scope.study)[found.instrument]
    if Mode.SURROGATE not in modes_allowed(definition, scope.study.protocol):
        messages.warning(scope.request, f"A surrogate cannot answer {definition.short_name} in this study.")
        return redirect(_give_url(scope, assessment))
    draft = live_response(found)
    known = {"relationship": draft.surrogate_relationship, "reason": draft.surrogate_reason} if draft else {}
    form = SurrogateForm(scope.posted, initial=known)
    if form.is_valid():
        scope.request.session[_surrogate_key(assessment)] = form.cleaned_data
        return redirect(scope.participant_url("interview", assessment, Mode.SURROGATE.value))
    page = {
        "form": form,
        "title": f"{definition.short_name}, answered by a surrogate",
        "intro": "Ask a surrogate only when the patient cannot answer, even by interview. "
        "Choose someone who can represent the patient's views.",
        "button": "Continue",
        "back": _give_url(scope, assessment),
    }
    return scope.render("portal/form.html", page)


def _open_interview(scope: ParticipantScope, assessment: int, mode: str) -> Sitting | HttpResponse:
    found = get_object_or_404(scope.participant.assessments, pk=assessment)
    if mode in BY_AN_INTERVIEWER:
        giving = Giving(Mode(mode))
    elif mode != Mode.SURROGATE:
        raise Http404
    elif details := scope.request.session.get(_surrogate_key(assessment)):
        giving = Giving(Mode.SURROGATE, details["relationship"], details["reason"])
    else:
        return redirect(scope.participant_url("surrogate", assessment))
    progress = open_progress(scope, found, giving)
    return Sitting(scope, giving, progress, "interview", (assessment, mode), scope.home)


def _open_rating(scope: ParticipantScope, assessment: int) -> Sitting:
    found, giving = get_object_or_404(scope.participant.assessments, pk=assessment), Giving(Mode.RATING)
    return Sitting(scope, giving, open_progress(scope, found, giving), "rating", (assessment,), scope.home)


def interview_routes(address: str, *, name: str) -> list[URLPattern]:
    return sitting_routes(address, name, Right.MANAGE_PARTICIPANTS, _open_interview, _give_url)


def rating_routes(address: str, *, name: str) -> list[URLPattern]:
    return sitting_routes(address, name, Right.RATE, _open_rating, _give_url)
