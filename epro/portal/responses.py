"""One response, in the words that the patient saw."""

from dataclasses import dataclass

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path

from epro.instruments import definition as rules
from epro.instruments.definition import Item
from epro.instruments.wording import Wording
from epro.portal.guards import PARTICIPANT, participant_page
from epro.portal.scopes import ParticipantScope
from epro.reports import presenting, provenance
from epro.responses.levels import levels_of
from epro.responses.models import Answer, Score
from epro.responses.progress import current_answers
from epro.responses.quoting import earlier_texts, question_as_asked
from epro.responses.results import lacks_time_stamp, scores_of
from epro.studies.access import Right
from epro.studies.languages import is_right_to_left, language_name


@dataclass(frozen=True)
class AnswerRow:
    item: Item
    stem: str
    question: str
    answer: Answer | None
    words: str

    @property
    def reading(self) -> str:
        return provenance.reading_text(self.answer)

    @property
    def urgent(self) -> bool:
        return bool(self.answer and self.answer.value in self.item.urgent_codes)


def _tile(wording: Wording, score: rules.Score, row: Score) -> dict[str, str]:
    yes_or_no = presenting.is_yes_or_no(score)
    if row.value is None:
        value = presenting.NO_VALUE
    elif yes_or_no:
        value = "Yes" if row.value else "No"
    else:
        value = levels_of(wording, score).get(row.value) or presenting.number_text(
            row.value, 1 if row.value % 1 else 0
        )
    return {
        "label": score.label,
        "value": value,
        "note": "imputed" if row.imputed else row.why_empty,
        "range": "" if yes_or_no else presenting.range_text(score),
    }


@participant_page(Right.VIEW_RECORDS)
def show_response(scope: ParticipantScope, response: int) -> HttpResponse:
    responses = scope.participant.responses.select_related("assessment", "pack__questionnaire", "entered_by")
    found = get_object_or_404(responses, pk=response)
    wording, answers, scores = found.pack.wording, current_answers(found), scores_of(found)
    with_text = Right.SEE_IDENTITY in scope.rights
    earlier = earlier_texts(scope.participant, found.definition, found) if with_text else {}
    rows = [
        AnswerRow(
            item,
            wording.stem(item),
            question_as_asked(wording, item, answers if with_text else {}, earlier),
            answers.get(item.key),
            provenance.answer_text(wording, item, answers.get(item.key), with_text=with_text),
        )
        for item in found.definition.items
    ]
    scored = [
        _tile(wording, score, scores[score.name]) for score in found.definition.scores if score.name in scores
    ]
    page = {
        "response": found,
        "wording": wording,
        "rows": rows,
        "scores": scored,
        "entered_by": provenance.entered_by(found),
        "surrogate": provenance.surrogate_text(found),
        "unstamped": lacks_time_stamp(found),
        "language": language_name(found.pack.language),
        "direction": "rtl" if is_right_to_left(found.pack.language) else "ltr",
    }
    return scope.render("portal/response.html", page)


urlpatterns = [path(f"{PARTICIPANT}responses/<int:response>/", show_response, name="response")]
