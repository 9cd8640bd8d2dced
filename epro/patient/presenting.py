"""A form's texts, options and dates, ready for a template."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo

from django.utils.translation import get_language, gettext

from epro.instruments.definition import Definition, Item, Recall
from epro.instruments.wording import Wording
from epro.patient.flow import question_url, resume_url
from epro.patient.replies import as_typed
from epro.patient.templatetags.patient_dates import day, day_and_time
from epro.responses.entry.progress import Progress, recall_dates, values_of
from epro.responses.models import Answer

_MOST_STEPS = 10


@dataclass(frozen=True)
class Option:
    code: int
    number: str
    label: str
    urgent: bool


@dataclass(frozen=True)
class ReviewRow:
    item: Item
    # Empty where it repeats the row above.
    stem: str
    question: str
    option: Option | None
    typed: str
    declined: bool
    url: str


def options_of(wording: Wording, item: Item) -> dict[str, Option]:
    """By the value that each option's input sends."""
    return {
        str(code): Option(
            code,
            number=str(code) if item.show_codes else "",
            label=wording.label(item, code) if wording.has_label(item, code) else "",
            urgent=code in item.urgent_codes,
        )
        for code in item.codes
    }


def scale_marks(item: Item) -> list[int]:
    """Evenly spaced whole numbers, from the top of the scale down."""
    lowest, highest = item.scale
    steps = next(steps for steps in range(_MOST_STEPS, 0, -1) if (highest - lowest) % steps == 0)
    return list(range(highest, lowest - 1, -(highest - lowest) // steps))


def is_declined(progress: Progress, item: Item) -> bool:
    return item.key in progress.answers and progress.answers[item.key].status == Answer.Status.DECLINED


def recall_sentence(recall: Recall | None, local_now: datetime) -> str:
    if not recall:
        return ""
    if recall.days == 1:
        since = (local_now.astimezone(UTC) - timedelta(hours=24)).astimezone(local_now.tzinfo)
        return gettext("From %(since)s until now.") % {"since": day_and_time(since)}
    return _days_sentence(recall.days, local_now.date(), get_language())


@lru_cache(maxsize=256)
def _days_sentence(days: int, today: date, active_language: str) -> str:
    first, last = recall_dates(days, today)
    return gettext("From %(first)s to today, %(last)s.") % {"first": day(first), "last": day(last)}


def _locally(progress: Progress, now: datetime) -> datetime:
    return now.astimezone(ZoneInfo(progress.assessment.time_zone))


def form_texts(definition: Definition, local_now: datetime) -> dict[str, Any]:
    return {
        "recall": recall_sentence(definition.recall, local_now),
        "recall_varies": any(definition.recall_of(item) != definition.recall for item in definition.items),
        "can_be_urgent": any(item.urgent_codes for item in definition.items),
    }


def introduction(progress: Progress, now: datetime) -> dict[str, Any]:
    return form_texts(progress.definition, _locally(progress, now)) | {
        "progress": progress,
        "answered": len(progress.asked) - len(progress.unanswered),
        "resume_url": resume_url(progress),
    }


def item_texts(
    wording: Wording, item: Item, local_now: datetime | None = None, typed: str = ""
) -> dict[str, Any]:
    """What patient/inputs/ and the page around it need, whoever is answering."""
    options = options_of(wording, item)
    texts: dict[str, Any] = {
        "item": item,
        "stem": wording.stem(item),
        "question": wording.question(item),
        "lesson": wording.lesson(item),
        "recall": recall_sentence(wording.definition.recall_of(item), local_now) if local_now else "",
        "input_template": f"patient/inputs/{item.kind}.html",
        "options": options.values(),
        "chosen": options.get(typed),
        "typed": typed,
    }
    if item.kind == "number":
        lowest, highest = (wording.label(item, end) for end in item.scale)
        texts |= {"lowest_label": lowest, "highest_label": highest, "marks": scale_marks(item)}
    return texts


def recall_of(progress: Progress, item: Item, now: datetime) -> str:
    return recall_sentence(progress.definition.recall_of(item), _locally(progress, now))


def place_in_form(progress: Progress, item: Item) -> dict[str, int]:
    asked, values = progress.asked, values_of(progress.answers)
    earlier = asked[: progress.position(item)]
    return {
        "number": len(earlier) + 1,
        "total": len(asked),
        "urgent_earlier": any(values.get(each.key) in each.urgent_codes for each in earlier),
    }


def question_texts(progress: Progress, item: Item, now: datetime, typed: str = "") -> dict[str, Any]:
    return {
        **item_texts(progress.pack.wording, item, _locally(progress, now), typed),
        **place_in_form(progress, item),
        "progress": progress,
        "question": progress.question(item),
    }


def review_rows(progress: Progress) -> list[ReviewRow]:
    wording = progress.pack.wording
    stems = [wording.stem(item) for item in progress.asked]
    return [
        ReviewRow(
            item,
            stem="" if stem == above else stem,
            question=progress.question(item),
            typed=(typed := as_typed(progress.answers.get(item.key))),
            option=options_of(wording, item).get(typed),
            declined=is_declined(progress, item),
            url=f"{question_url(progress, item)}?from=review",
        )
        for item, stem, above in zip(progress.asked, stems, ["", *stems], strict=False)
    ]
