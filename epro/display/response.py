"""One response in the words that the patient saw, for its page and its documents."""

from dataclasses import dataclass
from typing import Any

from epro.display import answers as answer_display
from epro.display import scores as score_display
from epro.instruments import definition as rules
from epro.instruments.definition import Item
from epro.instruments.wording import Wording
from epro.responses.entry.progress import current_answers
from epro.responses.entry.quoting import earlier_texts, question_as_asked
from epro.responses.models import Answer, Correction, Response, Score
from epro.responses.review.correcting import corrected_answers
from epro.responses.review.redating import earlier_dates
from epro.responses.review.refiling import copy_made_of
from epro.responses.scores.levels import levels_of
from epro.responses.scores.results import scores_of
from epro.studies.languages import is_right_to_left, language_name
from epro.studies.reader import Reader


@dataclass(frozen=True)
class AnswerRow:
    item: Item
    stem: str
    question: str
    answer: Answer | None
    words: str
    # Oldest first: how the answer read before each correction.
    earlier: list[tuple[str, Correction | None]]
    # The current answer, in the same form as those.
    as_it_reads: str

    @property
    def reading(self) -> str:
        return answer_display.reading_text(self.answer)

    @property
    def urgent(self) -> bool:
        return bool(self.answer and self.answer.value in self.item.urgent_codes)


def score_tile(wording: Wording, score: rules.Score, row: Score) -> dict[str, str]:
    yes_or_no = score_display.is_yes_or_no(score)
    if row.value is None:
        value = score_display.NO_VALUE
    elif yes_or_no:
        value = "Yes" if row.value else "No"
    else:
        value = levels_of(wording, score).get(row.value) or score_display.number_text(
            row.value, 1 if row.value % 1 else 0
        )
    return {
        "label": score.label,
        "value": value,
        "note": "imputed" if row.imputed else row.why_empty,
        "range": "" if yes_or_no else score_display.range_text(score),
    }


def _as_it_read(wording: Wording, item: Item, answer: Answer | None, *, with_text: bool) -> str:
    words = answer_display.answer_text(wording, item, answer, with_text=with_text)
    if answer and answer.value is not None and item.kind == "choice" and words != str(answer.value):
        words += f" ({answer.value})"
    return "; ".join(filter(None, [words, answer_display.reading_text(answer)]))


def response_for(reader: Reader, response: Response) -> dict[str, Any]:
    with_text, withheld = reader.sees_identity(response.participant), reader.withholds(response.definition)
    corrected = corrected_answers(response)
    wording, answers, scores = response.pack.wording, current_answers(response), scores_of(response)
    earlier = earlier_texts(response.participant, response.definition, response) if with_text else {}
    rows = [
        AnswerRow(
            item,
            wording.stem(item),
            question_as_asked(wording, item, answers if with_text else {}, earlier),
            answers.get(item.key),
            answer_display.answer_text(wording, item, answers.get(item.key), with_text=with_text),
            [
                (_as_it_read(wording, item, before, with_text=with_text), after.correction)
                for before, after in corrected.get(item.key, [])
            ],
            _as_it_read(wording, item, answers.get(item.key), with_text=with_text),
        )
        for item in response.definition.items
    ]
    scored = [
        score_tile(wording, score, scores[score.name])
        for score in response.definition.scores
        if score.name in scores
    ]
    voided = response.status == Response.Status.VOIDED
    copy = copy_made_of(response) if voided else None
    # Nothing may lead to another participant's record.
    related = [
        each for each in (response.copy_of, copy) if each and each.participant_id == response.participant_id
    ]
    return {
        "refiled_in": response.copy_of_id is not None,
        "refiled_out": copy is not None,
        "original": response.copy_of if response.copy_of in related else None,
        "copy": copy if copy in related else None,
        "redatings": earlier_dates(response),
        "response": response,
        "wording": wording,
        "rows": [] if withheld else rows,
        "withheld": withheld,
        "scores": [] if withheld or voided else scored,
        "entered_by": answer_display.entered_by(response),
        "surrogate": answer_display.surrogate_text(response),
        "unstamped": bool(response.entered_at and not response.answered_at),
        "language": language_name(response.pack.language),
        "direction": "rtl" if is_right_to_left(response.pack.language) else "ltr",
    }
