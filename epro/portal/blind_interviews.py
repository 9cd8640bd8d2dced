"""The blinded interviewer's pages: who is due now, and that one form. Nothing else of the record."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path

from epro.instruments.definition import Definition
from epro.portal.calendar import FormRow, state_of
from epro.portal.guards import STUDY, study_page
from epro.portal.interview_pages import sitting_routes
from epro.portal.scopes import ParticipantScope, StudyScope
from epro.portal.sittings import Sitting, open_progress
from epro.responses.availability import Availability, availability
from epro.responses.giving import BY_AN_INTERVIEWER, Giving, Mode, modes_allowed
from epro.responses.models import Assessment
from epro.studies.access import Right, participants_of
from epro.studies.identity import WITH_IDENTITY, contact_of
from epro.studies.models import Study
from epro.studies.questionnaires import definitions_of


def _blinded(study: Study) -> dict[str, Definition]:
    return {
        key: each for key, each in definitions_of(study).items() if each.respondent == "blinded_interviewer"
    }


@study_page(Right.INTERVIEW_BLIND)
def interviews_due(scope: StudyScope) -> HttpResponse:
    definitions = _blinded(scope.study)
    begun = Assessment.objects.filter(
        participant__in=participants_of(scope.actor, scope.study, Right.INTERVIEW_BLIND),
        instrument__in=definitions,
        status__in=Assessment.PENDING,
        opens_at__lte=scope.now,
    ).select_related("participant__study", *(f"participant__{each}" for each in WITH_IDENTITY))
    due = []
    for each in begun.order_by("closes_at", "participant__code", "pk"):
        if availability(each, scope.now) == Availability.OPEN:
            form = FormRow(each, definitions[each.instrument], state_of(each, scope.now), None)
            allowed = modes_allowed(form.definition, scope.study.protocol)
            modes = [mode for mode in BY_AN_INTERVIEWER if mode in allowed]
            due.append((each.participant.code, contact_of(each.participant), form, modes))
    return scope.render("portal/interviews_due.html", {"title": "Interviews due", "due": due})


def _list_url(scope: ParticipantScope, assessment: int) -> str:
    return scope.study_url("interviews_due")


def _open(scope: ParticipantScope, assessment: int, mode: str) -> Sitting:
    if mode not in BY_AN_INTERVIEWER:
        raise Http404
    found = get_object_or_404(
        scope.participant.assessments, pk=assessment, instrument__in=_blinded(scope.study)
    )
    giving = Giving(Mode(mode))
    progress = open_progress(scope, found, giving)
    return Sitting(
        scope, giving, progress, "blind_interview", (assessment, mode), _list_url(scope, assessment)
    )


_INTERVIEW = f"{STUDY}interviews/<slug:participant>/<int:assessment>/<slug:mode>/"

urlpatterns = [
    path(f"{STUDY}interviews/", interviews_due, name="interviews_due"),
    *sitting_routes(_INTERVIEW, "blind_interview", Right.INTERVIEW_BLIND, _open, _list_url),
]
