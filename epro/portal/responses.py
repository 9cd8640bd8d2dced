"""One response, in the words that the patient saw."""

from dataclasses import dataclass

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path

from epro.instruments.definition import Item
from epro.instruments.wording import Wording
from epro.portal.guards import PARTICIPANT, participant_page
from epro.portal.scopes import ParticipantScope
from epro.responses.models import Answer
from epro.responses.progress import current_answers
from epro.responses.results import scores_of
from epro.studies.access import Right


@dataclass(frozen=True)
class AnswerRow:
    item: Item
    stem: str
    question: str
    answer: Answer | None
    words: str

    @property
    def urgent(self) -> bool:
        return bool(self.answer and self.answer.value in self.item.urgent_codes)


def _words(wording: Wording, item: Item, answer: Answer | None, *, with_text: bool) -> str:
    if not answer:
        return "Not answered"
    if answer.text:
        return str(answer.text) if with_text else "Free text, shown only to site staff"
    return answer.get_status_display() if answer.value is None else wording.label(item, answer.value)


@participant_page(Right.VIEW_RECORDS)
def show_response(scope: ParticipantScope, response: int) -> HttpResponse:
    responses = scope.participant.responses.select_related("assessment", "pack__questionnaire", "entered_by")
    found = get_object_or_404(responses, pk=response)
    wording, answers, scores = found.pack.wording, current_answers(found), scores_of(found)
    with_text = Right.SEE_IDENTITY in scope.rights
    rows = [
        AnswerRow(
            item,
            wording.stem(item),
            wording.question(item),
            answers.get(item.key),
            _words(wording, item, answers.get(item.key), with_text=with_text),
        )
        for item in found.definition.items
    ]
    scored = [(score, scores[score.name]) for score in found.definition.scores if score.name in scores]
    page = {"response": found, "wording": wording, "rows": rows, "scores": scored}
    return scope.render("portal/response.html", page)


urlpatterns = [path(f"{PARTICIPANT}responses/<int:response>/", show_response, name="response")]
