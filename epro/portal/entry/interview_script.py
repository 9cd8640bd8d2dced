"""The interviewer's script: a form's options, dates and answers, ready for a template."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.utils import translation
from django.utils.formats import date_format

from epro.audit.trail import LONGEST_TEXT
from epro.instruments.definition import Item, Recall
from epro.responses.entry.progress import Progress, recall_dates
from epro.responses.models import Answer


@dataclass(frozen=True)
class Option:
    code: int
    label: str
    # What to type to choose it.
    shortcut: int
    urgent: bool


@dataclass(frozen=True)
class AnswerLine:
    item: Item
    stem: str
    question: str
    answer: Answer | None
    # Empty unless an answer was given.
    words: str

    @property
    def urgent(self) -> bool:
        return bool(self.answer and self.answer.value in self.item.urgent_codes)


class AnswerForm(forms.Form):
    def __init__(self, data: Any, item: Item, stored: Answer | None) -> None:
        initial = stored and (stored.text.text if stored.text else stored.value)
        super().__init__(data, initial={"answer": initial})
        # Going on from a declined question leaves it declined.
        self.declined = bool(stored and stored.status == Answer.Status.DECLINED)
        self.fields["answer"] = _field(item, required=not (item.optional or self.declined))


def _field(item: Item, *, required: bool) -> forms.Field:
    def saying(problem: str, *codes: str) -> dict[str, Any]:
        messages = dict.fromkeys(["required", *codes], problem)
        return {"label": "Answer", "required": required, "error_messages": messages}

    if item.kind == "text":
        return forms.CharField(max_length=LONGEST_TEXT, **saying("Type the answer to go on."))
    if item.kind == "number":
        problem = f"Enter a whole number from {item.minimum} to {item.maximum}."
        options = saying(problem, "invalid", "min_value", "max_value")
        return forms.IntegerField(min_value=item.minimum, max_value=item.maximum, **options)
    options = saying("Choose one answer to go on.", "invalid_choice")
    choices = [(code, str(code)) for code in item.codes]
    return forms.TypedChoiceField(choices=choices, coerce=int, empty_value=None, **options)


def _label(progress: Progress, item: Item, code: int) -> str:
    wording = progress.pack.wording
    numbered = (item.show_codes or item.kind == "number") and wording.has_label(item, code)
    return f"{code} – {wording.label(item, code)}" if numbered else wording.label(item, code)


def options_of(progress: Progress, item: Item) -> list[Option]:
    """A choice's options, or the two ends of a number's scale."""
    codes = item.scale if item.kind == "number" else item.codes
    typable = all(code >= 0 for code in codes)
    return [
        Option(code, _label(progress, item, code), code if typable else place, code in item.urgent_codes)
        for place, code in enumerate(codes, 1)
    ]


def answer_lines(progress: Progress) -> list[AnswerLine]:
    lines = []
    for item in progress.asked:
        answer = progress.answers[item.key] if progress.has_answer(item) else None
        words = str(answer.text) if answer and answer.text else ""
        if answer and answer.value is not None:
            words = _label(progress, item, answer.value)
        stem = progress.pack.wording.stem(item)
        lines.append(AnswerLine(item, stem, progress.question(item), answer, words))
    return lines


def recall_period(progress: Progress, recall: Recall | None, now: datetime) -> str:
    """Dates alone, as the pack's language spells them, so that they can be read out with the script."""
    if not recall or not progress.assessment.participant.study.protocol.show_recall_dates:
        return ""
    zone, language = ZoneInfo(progress.assessment.time_zone), progress.pack.language
    spelling = "l j F Y" if language.partition("-")[0] == "en" else "DATE_FORMAT"
    with translation.override(language):
        if recall.days == 1:
            moments = [at.astimezone(zone) for at in (now - timedelta(hours=24), now)]
            return " – ".join(f"{date_format(at.date(), spelling)}, {at:%H:%M}" for at in moments)
        dates = recall_dates(recall.days, now.astimezone(zone).date())
        return " – ".join(date_format(on, spelling) for on in dates)
