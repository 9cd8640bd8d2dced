"""The page on which a blinded interviewer corrects an interview that they gave, without reading it again."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.guards import participant_page
from epro.portal.base.scopes import ParticipantScope
from epro.portal.entry.attestation import AttestationForm, find_interview
from epro.portal.review.correction_form import CorrectionForm, with_follow_ups
from epro.portal.review.responses import find_response, response_name
from epro.responses.models import Response
from epro.responses.review.blind_correcting import GROUNDS, correct_interview
from epro.studies.access import Right


@participant_page(Right.INTERVIEW_BLIND)
def correct(scope: ParticipantScope, response: int) -> HttpResponse:
    found, back = find_response(scope, response), scope.study_url("interviews_due")
    if found.entered_by_id != scope.actor.id or found.status not in Response.FINISHED:
        messages.info(scope.request, "You can correct only the interviews that are listed as given by you.")
        return redirect(back)
    definition = found.definition
    page = {
        "title": f"Correct {response_name(found)}",
        "assessment": find_interview(scope, found.assessment_id),
        "contact": scope.reader.contact(scope.participant, to_interview=True),
        "back": back,
    }
    if not (key := scope.request.GET.get("item")):
        questions = [(item, found.pack.wording.question(item)) for item in definition.items]
        page |= {"questions": questions, "language": found.pack.language}
        return scope.render("portal/interview/choose_correction.html", page)
    form = CorrectionForm(scope, found, with_follow_ups(definition, key), unseen=True)
    del form.fields["reason"]
    form.fields["ground"] = forms.ChoiceField(label="Reason", choices=[("", "Choose"), *GROUNDS.items()])
    form.fields["blind"] = AttestationForm().fields["blind"]

    def save(cleaned: Cleaned) -> str:
        correct_interview(
            actor=scope.actor, now=scope.now, response=found, answers=form.answers, ground=cleaned["ground"]
        )
        return back

    return action_page(
        scope,
        form,
        save,
        title=f"Correct {response_name(found)}",
        intro="Give the right answer. A follow-up that now applies is left blank unless you answer it. "
        "The earlier answer is kept, and the core lab grades the interview afresh.",
        button="Save the correction",
        done="The correction is saved.",
        template="portal/interview/blinding.html",
        context=page | {"attesting": True},
    )
