"""The page on which a blinded interviewer attests, and the one on which they report being unblinded."""

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.guards import participant_page
from epro.portal.base.scopes import ParticipantScope
from epro.responses.attesting import STATEMENT, attest, is_taken_off
from epro.responses.models import Assessment, Unblinding
from epro.responses.unblinding import is_reportable, report_unblinding
from epro.studies.access import Right
from epro.studies.questionnaires import blinded_definitions


class AttestationForm(forms.Form):
    blind = forms.BooleanField(
        label=STATEMENT, error_messages={"required": "Tick the box, or report that you know the treatment."}
    )


class UnblindingForm(forms.Form):
    timing = forms.ChoiceField(
        label="When did you learn it?", choices=Unblinding.Timing.choices, widget=forms.RadioSelect
    )
    ground = forms.ChoiceField(
        label="How did you learn it?", choices=Unblinding.Ground.choices, widget=forms.RadioSelect
    )


def find_interview(scope: ParticipantScope, assessment: int) -> Assessment:
    if is_taken_off(scope.actor, scope.participant):
        raise Http404
    forms = scope.participant.assessments.filter(instrument__in=blinded_definitions(scope.study))
    return get_object_or_404(forms, pk=assessment)


def _about(scope: ParticipantScope, assessment: Assessment) -> dict[str, object]:
    back = scope.study_url("interviews_due")
    return {
        "assessment": assessment,
        "contact": scope.reader.contact(scope.participant, to_interview=True),
        "back": back,
    }


def attestation_page(scope: ParticipantScope, assessment: Assessment) -> HttpResponse:
    """Stands in for the page that was asked for, and then leads back to it."""

    def save(cleaned: Cleaned) -> str:
        attest(actor=scope.actor, now=scope.now, assessment=assessment)
        return scope.request.path

    return action_page(
        scope,
        AttestationForm(scope.posted),
        save,
        title="Confirm that you are blinded",
        intro="This is recorded with your name and the time.",
        button="Confirm",
        done="Your confirmation is recorded.",
        template="portal/interview/blinding.html",
        context=_about(scope, assessment) | {"attesting": True},
    )


@participant_page(Right.INTERVIEW_BLIND)
def report_unblinded(scope: ParticipantScope, assessment: int) -> HttpResponse:
    if is_taken_off(scope.actor, scope.participant):
        messages.info(scope.request, f"Your report about {scope.participant.code} is already recorded.")
        return redirect(scope.study_url("interviews_due"))
    found = find_interview(scope, assessment)
    # The page names the participant, whom an interviewer may know only once an interview has opened.
    if not is_reportable(found, scope.now):
        raise Http404

    def save(cleaned: Cleaned) -> str:
        report_unblinding(actor=scope.actor, now=scope.now, assessment=found, **cleaned)
        return scope.study_url("interviews_due")

    return action_page(
        scope,
        UnblindingForm(scope.posted),
        save,
        title="Report that you know the treatment",
        intro="This cannot be undone. The interview is flagged, any answers that are not yet sent are set "
        "aside, and you will not see this participant again. Do not tell anyone what you learnt.",
        button="Report it",
        done=f"You are taken off {scope.participant.code}. The site is asked for another interviewer.",
        template="portal/interview/blinding.html",
        context=_about(scope, found),
    )
