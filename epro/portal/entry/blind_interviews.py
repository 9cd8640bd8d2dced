"""The blinded interviewer's pages: who is due now, and that one form. Nothing else of the record."""

from functools import partial

from django.contrib import messages
from django.db.models import F, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern

from epro.portal.base.guards import study_page
from epro.portal.base.pagination import page_of
from epro.portal.base.scopes import ParticipantScope, StudyScope
from epro.portal.care.calendar import FormRow, state_of
from epro.portal.entry.attestation import attestation_page, find_interview
from epro.portal.entry.interview_pages import sitting_routes
from epro.portal.entry.interview_session import Sitting, open_progress
from epro.responses.assessments.availability import Availability, availability
from epro.responses.attesting import has_attested
from epro.responses.entry.modes import BY_AN_INTERVIEWER, Giving, Mode, modes_allowed
from epro.responses.models import Assessment, Response, Unblinding
from epro.studies.access import Right, participants_of
from epro.studies.identity import WITH_IDENTITY
from epro.studies.questionnaires import blinded_definitions


@study_page(Right.INTERVIEW_BLIND)
def interviews_due(scope: StudyScope) -> HttpResponse:
    definitions = blinded_definitions(scope.study)
    taken_off = Unblinding.objects.filter(staff__in=[scope.actor.id]).values("participant")
    theirs = participants_of(scope.actor, scope.study, Right.INTERVIEW_BLIND).exclude(pk__in=taken_off)
    forms = Assessment.objects.filter(participant__in=theirs, instrument__in=definitions).select_related(
        "participant__study", *(f"participant__{each}" for each in WITH_IDENTITY)
    )
    begun = forms.filter(status__in=Assessment.PENDING, opens_at__lte=scope.now)
    contact = partial(scope.reader.contact, to_interview=True)
    due = []
    for each in begun.order_by("closes_at", "participant__code", "pk"):
        if availability(each, scope.now) == Availability.OPEN:
            form = FormRow(each, definitions[each.instrument], state_of(each, scope.now), None)
            allowed = modes_allowed(form.definition, scope.study.protocol)
            modes = [mode for mode in BY_AN_INTERVIEWER if mode in allowed]
            due.append((each.participant.code, contact(each.participant), form, modes))
    page = page_of(scope.request, _given_by_reader(scope, forms))
    given = [(each, contact(each.participant), definitions[each.instrument]) for each in page]
    context = {"title": "Interviews due", "due": due, "page": page, "given": given}
    return scope.render("portal/interviews_due.html", context)


def _given_by_reader(scope: StudyScope, forms: QuerySet[Assessment]) -> QuerySet[Assessment]:
    """However long ago, since a treatment can come to light at any time."""
    own = Response.objects.filter(entered_by__in=[scope.actor.id], status__in=Response.FINISHED)
    given = forms.filter(responses__in=own).annotate(on=F("responses__answered_on"), given=F("responses"))
    return given.order_by("-on", "-pk")


def _list_url(scope: ParticipantScope, assessment: int) -> str:
    return scope.study_url("interviews_due")


def _open(scope: ParticipantScope, assessment: int, mode: str) -> Sitting | HttpResponse:
    if mode not in BY_AN_INTERVIEWER:
        raise Http404
    found = find_interview(scope, assessment)
    giving = Giving(Mode(mode))
    progress = open_progress(scope, found, giving)
    way_out = _list_url(scope, assessment)
    sitting = Sitting(scope, giving, progress, "blind_interview", (assessment, mode), way_out)
    if has_attested(scope.actor, found, scope.now):
        return sitting
    if scope.request.path == sitting.start_url:
        return attestation_page(scope, found)
    if scope.posted is not None:
        messages.warning(scope.request, "Confirm this first. What you just entered was not saved.")
    return redirect(sitting.start_url)


def interview_routes(address: str, *, name: str) -> list[URLPattern]:
    return sitting_routes(address, name, Right.INTERVIEW_BLIND, _open, _list_url)
