"""The page for handing a clinic's tablet to a patient, which signs the coordinator out."""

from dataclasses import dataclass

from django import forms
from django.contrib.auth import logout
from django.http import HttpResponse
from django.middleware.csrf import rotate_token
from django.shortcuts import redirect

from epro.errors import Refused
from epro.patient.visitor import admit_to_tablet
from epro.portal.base.guards import participant_page
from epro.portal.base.scopes import ParticipantScope
from epro.responses.assessments.agenda import Due, agenda_of
from epro.responses.entry.handover import IDLE_LIMIT, hand_over
from epro.responses.entry.modes import ON_A_TABLET
from epro.responses.entry.progress import Progress, progress_of
from epro.studies.access import Right
from epro.studies.languages import language_name
from epro.studies.models import WordingPack
from epro.studies.questionnaires import NoWording, current_pack


class HandoverForm(forms.Form):
    identity_confirmed = forms.BooleanField(
        label="I have checked who the patient is",
        error_messages={"required": "Ask the patient for their name, then tick this box."},
    )


@dataclass(frozen=True)
class Checklist:
    progress: Progress
    # In the portal's language where the study has it.
    pack: WordingPack


def _checklist(scope: ParticipantScope, due: Due) -> Checklist:
    progress = progress_of(due.assessment, scope.now, ON_A_TABLET)
    try:
        return Checklist(progress, current_pack(scope.study, due.definition.id, "en"))
    except NoWording:
        return Checklist(progress, progress.pack)


@participant_page(Right.MANAGE_PARTICIPANTS)
def handover(scope: ParticipantScope) -> HttpResponse:
    participant, form = scope.participant, HandoverForm(scope.posted)
    if form.is_valid():
        try:
            record = hand_over(actor=scope.actor, now=scope.now, participant=participant, **form.cleaned_data)
        except Refused as refusal:
            form.add_error(None, str(refusal))
        else:
            logout(scope.request)
            rotate_token(scope.request)
            response = redirect("patient:home")
            admit_to_tablet(response, record)
            return response
    agenda = agenda_of(participant, scope.now, ON_A_TABLET.mode)
    context = {
        "title": "Clinic tablet",
        "form": form,
        "name": contact.name if (contact := scope.reader.contact(participant)) else "",
        "language": language_name(participant.language),
        "checklists": [_checklist(scope, due) for due in agenda.open],
        "untranslated": agenda.untranslated,
        "idle_minutes": IDLE_LIMIT.seconds // 60,
        "back": scope.home,
    }
    return scope.render("portal/handover.html", context)
