"""A filled-in worksheet: plain words only, so that a page has nothing else of the interview to show."""

from dataclasses import dataclass
from string import ascii_uppercase

from epro.instruments.worksheet import worksheet_for
from epro.responses.entry.progress import current_answers, values_of
from epro.responses.models import Answer, Response
from epro.studies.models import Questionnaire


@dataclass(frozen=True)
class Cell:
    caption: str
    text: str
    # The letters of the conflicts that it is part of.
    marks: tuple[str, ...]


@dataclass(frozen=True)
class ActivityRow:
    name: str
    done: list[Cell]
    symptoms: list[Cell]


@dataclass(frozen=True)
class Sheet:
    activities: list[ActivityRow]
    overall: list[Cell]
    # Each with its letter. None where the interview has no rules.
    conflicts: list[tuple[str, str]] | None


def sheet_of(response: Response) -> Sheet:
    """Never in the response's own wording, whose language would point to a site."""
    definition, answers = response.definition, current_answers(response)
    layout = worksheet_for(definition)
    words = layout.words() if layout else _english_labels(response.pack.questionnaire)
    found = layout.conflicts_in(values_of(answers)) if layout else []
    conflicts = dict(zip(ascii_uppercase, found, strict=False))

    def cells(item: str, caption: str = "") -> list[Cell]:
        answer = answers.get(item)
        if answer and answer.status == Answer.Status.SKIPPED:
            return []
        value = answer.value if answer else None
        text = "No answer" if value is None else words.get((item, value), str(value))
        return [Cell(caption, text, tuple(mark for mark, (_, items) in conflicts.items() if item in items))]

    if not layout:
        # Typed text may name someone, and an item asked only once would mark the first visit.
        shown = [item for item in definition.items if item.kind != "text" and not item.first_time_only]
        return Sheet([], [cell for item in shown for cell in cells(item.key, item.topic)], None)
    rows = [
        ActivityRow(
            each.name,
            cells(each.done),
            cells(each.if_never)
            + [cell for line in each.symptoms for cell in cells(line.item, line.caption)],
        )
        for each in layout.activities
    ]
    overall = [cell for line in layout.overall for cell in cells(line.item, line.caption)]
    return Sheet(rows, overall, [(mark, says) for mark, (says, _) in conflicts.items()])


def _english_labels(questionnaire: Questionnaire) -> dict[tuple[str, int], str]:
    pack = questionnaire.packs.filter(language="en").exclude(approved_at=None).order_by("version").last()
    if not pack:
        return {}
    items = questionnaire.definition.items
    return {(item.key, code): pack.wording.label(item, code) for item in items for code in item.codes}
