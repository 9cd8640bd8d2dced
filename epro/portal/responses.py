"""One response, in the words that the patient saw."""

from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path

from epro.instruments import definition as rules
from epro.instruments.definition import Item
from epro.instruments.wording import Wording
from epro.portal.guards import PARTICIPANT, STUDY, participant_page
from epro.portal.response_list import UNREVIEWED, list_responses
from epro.portal.scopes import ParticipantScope
from epro.reports import presenting, provenance
from epro.responses.correcting import corrected_answers, right_to_correct
from epro.responses.levels import levels_of
from epro.responses.models import Answer, Correction, Response, Score, Voiding
from epro.responses.progress import current_answers
from epro.responses.quoting import earlier_texts, question_as_asked
from epro.responses.results import lacks_time_stamp, scores_of
from epro.responses.reviewing import mark_reviewed
from epro.responses.voiding import right_to_void
from epro.schedule.days import spell
from epro.studies.access import Right
from epro.studies.languages import is_right_to_left, language_name
from epro.studies.models import Study

RESPONSE = f"{PARTICIPANT}responses/<int:response>/"


@dataclass(frozen=True)
class AnswerRow:
    item: Item
    stem: str
    question: str
    answer: Answer | None
    words: str
    # Oldest first: how the answer read before each correction.
    earlier: list[tuple[str, Correction | None]]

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


def find_response(scope: ParticipantScope, pk: int) -> Response:
    responses = scope.participant.responses.select_related("assessment", "pack__questionnaire", "entered_by")
    return get_object_or_404(responses, pk=pk)


def response_name(response: Response) -> str:
    return f"{response.definition.short_name}, {spell(response.answered_on)}"


def _as_it_read(wording: Wording, item: Item, answer: Answer | None, *, with_text: bool) -> str:
    words = provenance.answer_text(wording, item, answer, with_text=with_text)
    if answer and answer.value is not None and item.kind == "choice" and words != str(answer.value):
        words += f" ({answer.value})"
    return "; ".join(filter(None, [words, provenance.reading_text(answer)]))


def _review(scope: ParticipantScope, response: Response) -> dict[str, Any]:
    rights = set() if scope.study.status == Study.Status.LOCKED else scope.rights
    finished = response.status in Response.FINISHED
    waiting = scope.participant.responses.filter(UNREVIEWED).exclude(pk=response.pk)
    return {
        "finished": finished,
        "can_review": finished and not response.reviewed_at and Right.MANAGE_PARTICIPANTS in rights,
        "can_correct": finished and right_to_correct(response) in rights,
        "can_void": response.status != Response.Status.VOIDED and right_to_void(response) in rights,
        "can_query": Right.RAISE_QUERIES in rights,
        "corrections_seen": response.corrections.count(),
        "voiding": Voiding.objects.filter(response=response).first(),
        "queries": response.queries.order_by("pk"),
        "next_to_review": waiting.order_by("pk").values_list("pk", flat=True).first(),
    }


@participant_page(Right.VIEW_RECORDS)
def show_response(scope: ParticipantScope, response: int) -> HttpResponse:
    found = find_response(scope, response)
    # Read before the answers, so that a review never covers a correction that the page does not show.
    review, corrected = _review(scope, found), corrected_answers(found)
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
            [
                (_as_it_read(wording, item, before, with_text=with_text), after.correction)
                for before, after in corrected.get(item.key, [])
            ],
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
        "scores": [] if found.status == Response.Status.VOIDED else scored,
        "entered_by": provenance.entered_by(found),
        "surrogate": provenance.surrogate_text(found),
        "unstamped": lacks_time_stamp(found),
        "language": language_name(found.pack.language),
        "direction": "rtl" if is_right_to_left(found.pack.language) else "ltr",
    }
    return scope.render("portal/response.html", page | review)


@participant_page(Right.MANAGE_PARTICIPANTS)
def review_response(scope: ParticipantScope, response: int) -> HttpResponse:
    found = find_response(scope, response)
    if scope.posted:
        seen = scope.posted.get("corrections_seen", "")
        count = int(seen) if seen.isdecimal() and len(seen) < 10 else 0
        mark_reviewed(actor=scope.actor, now=scope.now, response=found, corrections_seen=count)
        messages.success(scope.request, "The response is marked as reviewed.")
    return redirect(scope.participant_url("response", found.pk))


urlpatterns = [
    path(f"{STUDY}responses/", list_responses, name="responses"),
    path(RESPONSE, show_response, name="response"),
    path(f"{RESPONSE}review/", review_response, name="review_response"),
]
