"""Correcting and voiding a response."""

from django import forms
from django.http import HttpResponse

from epro.display.answers import answer_text
from epro.errors import NotAllowed
from epro.portal.base.action_form import Cleaned, action_page
from epro.portal.base.fields import ReasonField
from epro.portal.base.guards import participant_page
from epro.portal.base.scopes import ParticipantScope
from epro.portal.review.correction_form import CorrectionForm, with_follow_ups
from epro.portal.review.responses import find_response, response_name
from epro.responses.entry.progress import current_answers
from epro.responses.models import Voiding
from epro.responses.review.correcting import correct_answers, right_to_correct
from epro.responses.review.reviewing import check_finished
from epro.responses.review.voiding import check_voidable, right_to_void, void_response
from epro.studies.access import Right


class VoidForm(forms.Form):
    ground = forms.ChoiceField(label="Kind of mistake", choices=Voiding.Ground.choices)
    reason = ReasonField()


@participant_page(Right.MANAGE_PARTICIPANTS)
def correct(scope: ParticipantScope, response: int) -> HttpResponse:
    found = find_response(scope, response)
    if not (right := right_to_correct(found)):
        raise NotAllowed("Site staff cannot alter a blinded interview. Its interviewer can correct it.")
    if right not in scope.rights:
        raise NotAllowed("Only a clinician can correct a clinician's rating.")
    if not scope.posted:
        check_finished(found, "corrected")
    key, back = scope.request.GET.get("item"), scope.participant_url("response", found.pk)
    items = with_follow_ups(found.definition, key) if key else list(found.definition.items)
    form = CorrectionForm(scope, found, items)

    def corrected_so_far() -> dict[str, str]:
        current = current_answers(found)
        return {
            item.key: answer_text(found.pack.wording, item, answer, with_text=scope.sees_identity())
            for item in items
            if (answer := current.get(item.key)) and answer.correction_id
        }

    def save(cleaned: Cleaned) -> str:
        why = {"ground": cleaned["ground"], "reason": cleaned["reason"]}
        correct_answers(actor=scope.actor, now=scope.now, response=found, answers=form.answers, **why)
        return back

    return action_page(
        scope,
        form,
        save,
        title=f"Correct {response_name(found)}",
        intro="The original answer stays visible, with your name and reason. Scores and alerts follow.",
        button="Save the correction",
        done="The correction is saved.",
        editing=corrected_so_far,
        context={"back": back},
    )


@participant_page(Right.MANAGE_PARTICIPANTS)
def void(scope: ParticipantScope, response: int) -> HttpResponse:
    found = find_response(scope, response)
    if right_to_void(found) not in scope.rights:
        raise NotAllowed("Only a clinician can void a clinician's rating.")
    if not scope.posted:
        check_voidable(found)
    back = scope.participant_url("response", found.pk)

    def save(cleaned: Cleaned) -> str:
        void_response(actor=scope.actor, now=scope.now, response=found, **cleaned)
        return back

    return action_page(
        scope,
        VoidForm(scope.posted),
        save,
        title=f"Void {response_name(found)}",
        intro="This cannot be undone. The answers stay visible but no longer count. "
        "The form opens again if its window is still open, and otherwise counts as missed. "
        "To make them count for another participant or form, go back and choose Refile.",
        button="Void the response",
        done="The response is voided.",
        context={"back": back},
    )
