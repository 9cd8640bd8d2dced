"""Every response of a participant, laid out for the archive copy in parts of a printable size."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from epro.display import answers as answer_display
from epro.display.response import score_tile
from epro.instruments.wording import Wording
from epro.reports.editions import Edition
from epro.reports.response_pdf import printable
from epro.responses.models import Answer, Response, Score
from epro.studies.languages import is_right_to_left, language_name

# Printing needs memory in step with the rows of one PDF.
ROWS_IN_A_PART = 400
_ROWS_AROUND_A_FORM = 8


@dataclass(frozen=True)
class Day:
    """A diary entry that codes alone describe. In full, three years of them would fill 1,000 pages."""

    response: Response
    mode: str
    entered_by: str
    codes: list[tuple[str, int | str]]
    scores: list[dict[str, str]]


def response_parts(edition: Edition) -> list[dict[str, Any]]:
    """Each part has either `forms`, printed in full, or the `days` of one diary wording and their key."""
    participant = edition.participant
    answers: dict[int, dict[str, Answer]] = defaultdict(dict)
    scores: dict[int, dict[str, Score]] = defaultdict(dict)
    current = {"response__participant": participant, "replaced_at": None}
    for answer in Answer.objects.filter(**current):
        answers[answer.response_id][answer.item] = answer
    for score in Score.objects.filter(**current):
        scores[score.response_id][score.name] = score
    responses = participant.responses.select_related("assessment", "entered_by", "reviewed_by")
    forms: list[dict[str, Any]] = []
    diaries: dict[int, list[Day]] = defaultdict(list)
    for response in responses.prefetch_related("pack__questionnaire").order_by("answered_on", "pk"):
        if _fits_a_line(edition, response, answers[response.pk]):
            diaries[response.pack_id].append(_day(response, answers[response.pk], scores[response.pk]))
        else:
            forms.append(printable(edition, response))
    parts: list[dict[str, Any]] = [{"forms": each} for each in _in_parts(forms)]
    for days in diaries.values():
        for start in range(0, len(days), ROWS_IN_A_PART):
            parts.append({"days": days[start : start + ROWS_IN_A_PART], **_key(days[0].response)})
    return parts


def _fits_a_line(edition: Edition, response: Response, answers: dict[str, Answer]) -> bool:
    definition = response.definition
    return bool(
        definition.diary
        and response.status == Response.Status.COMPLETED
        and not response.corrected_at
        and not edition.withholds(definition)
        and not any(item.quotes for item in definition.items)
        and not any(answer.text_id or answer.reading for answer in answers.values())
    )


def _day(response: Response, answers: dict[str, Answer], scores: dict[str, Score]) -> Day:
    definition, wording = response.definition, response.pack.wording
    given = [answers[item.key] for item in definition.items if item.key in answers]
    return Day(
        response,
        answer_display.mode_text(response),
        answer_display.entered_by(response),
        [(each.item, each.status if each.value is None else each.value) for each in given],
        [score_tile(wording, each, scores[each.name]) for each in definition.scores if each.name in scores],
    )


def _key(response: Response) -> dict[str, Any]:
    pack = response.pack
    return {
        "pack": pack,
        "questions": list(_questions(pack.wording)),
        "pack_language": language_name(pack.language),
        "direction": "rtl" if is_right_to_left(pack.language) else "ltr",
    }


def _questions(wording: Wording) -> Iterator[dict[str, Any]]:
    for item in wording.definition.items:
        codes = item.codes or (() if item.kind == "text" else item.scale)
        yield {
            "item": item,
            "stem": wording.stem(item),
            "question": wording.question(item),
            "labels": [(code, wording.label(item, int(code))) for code in codes],
        }


def _in_parts(forms: list[dict[str, Any]]) -> list[list[dict[str, Any]]]:
    parts: list[list[dict[str, Any]]] = []
    rows = 0
    for form in forms:
        if not parts or rows >= ROWS_IN_A_PART:
            parts.append([])
            rows = 0
        parts[-1].append(form)
        rows += len(form["rows"]) + _ROWS_AROUND_A_FORM
    return parts
