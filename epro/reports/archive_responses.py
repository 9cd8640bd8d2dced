"""Every response of a participant, laid out for the archive copy in parts of a printable size."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from epro.display import answers as answer_display
from epro.display.response import AnswerRow, score_tile
from epro.instruments.wording import Wording
from epro.reports.archive_editions import extent_of
from epro.reports.editions import Edition
from epro.reports.response_pdf import printable
from epro.responses.entry.quoting import question_as_asked
from epro.responses.models import Answer, Response, Score
from epro.studies.languages import is_right_to_left, language_name
from epro.studies.models import Site
from epro.studies.site_history import site_on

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
    # Only for someone who was transferred.
    given_at: Site | None = None


def response_parts(edition: Edition) -> list[dict[str, Any]]:
    """Each part has either `forms`, printed in full, or the `days` of one diary wording and their key."""
    participant, extent = edition.participant, extent_of(edition)
    answers: dict[int, dict[str, Answer]] = defaultdict(dict)
    scores: dict[int, dict[str, Score]] = defaultdict(dict)
    every_answer = extent.rows(Answer.objects.filter(response__participant=participant))
    for answer in (each for each in every_answer if not each.replaced_at):
        answers[answer.response_id][answer.item] = answer
    for score in extent.rows(Score.objects.filter(response__participant=participant)):
        if not score.replaced_at:
            scores[score.response_id][score.name] = score
    corrections = {each.correction_id for each in every_answer}
    transfers = [each for each in extent.rows(participant.transfers.all()) if not each.undone_at]
    sites = participant.study.sites.in_bulk() if transfers else {}
    responses = participant.responses.select_related("assessment", "entered_by", "reviewed_by")
    forms: list[dict[str, Any]] = []
    diaries: dict[int, list[Day]] = defaultdict(list)
    held = extent.rows(responses.prefetch_related("pack__questionnaire"))
    for response in sorted(held, key=lambda each: (each.answered_on, each.pk)):
        given = answers[response.pk]
        site = sites.get(site_on(participant, transfers, response.answered_on, response.started_at))
        if _fits_a_line(edition, response, given):
            day = _day(response, given, scores[response.pk])
            diaries[response.pack_id].append(replace(day, given_at=site))
            continue
        vars(response)["current_scores"] = list(scores[response.pk].values())
        form = {**printable(edition, response), "given_at": site}
        if extent.until:
            texts = _texts_before(response, held, answers) if edition.with_identity else None
            form["rows"] = [_as_it_stood(row, response, given, texts, corrections) for row in form["rows"]]
        forms.append(form)
    parts: list[dict[str, Any]] = [{"forms": each} for each in _in_parts(forms)]
    for days in diaries.values():
        for start in range(0, len(days), ROWS_IN_A_PART):
            parts.append({"days": days[start : start + ROWS_IN_A_PART], **_key(days[0].response)})
    return parts


def _texts_before(
    response: Response, held: list[Response], answers: dict[int, dict[str, Answer]]
) -> dict[str, str]:
    """By item, the last text in an earlier completed response, which a question may quote."""
    alike = (response.instrument, Response.Status.COMPLETED)
    begun = sorted((each.started_at, each.pk) for each in held if (each.instrument, each.status) == alike)
    earlier = [pk for at, pk in begun if (at, pk) < (response.started_at, response.pk)]
    return {key: str(answer.text) for pk in earlier for key, answer in answers[pk].items() if answer.text_id}


def _as_it_stood(
    row: AnswerRow,
    response: Response,
    given: dict[str, Answer],
    texts: dict[str, str] | None,
    corrections: set[int | None],
) -> AnswerRow:
    """Without the answers and corrections that came later. With no `texts`, typed text is withheld."""
    wording, answer = response.pack.wording, given.get(row.item.key)
    earlier = [step for step in row.earlier if step[1] and step[1].pk in corrections]
    later = row.earlier[len(earlier) :]
    return replace(
        row,
        question=question_as_asked(wording, row.item, {} if texts is None else given, texts or {}),
        answer=answer,
        words=answer_display.answer_text(wording, row.item, answer, with_text=texts is not None),
        earlier=earlier,
        as_it_reads=later[0][0] if later else row.as_it_reads,
    )


def _fits_a_line(edition: Edition, response: Response, answers: dict[str, Answer]) -> bool:
    definition = response.definition
    return bool(
        definition.diary
        and response.status == Response.Status.COMPLETED
        and not response.corrected_at
        and not response.copy_of_id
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
