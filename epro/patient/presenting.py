"""A form's texts, options and dates, ready for a template."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django.utils.translation import gettext

from epro.instruments.definition import Item, Recall
from epro.patient.flow import question_url, resume_url
from epro.patient.templatetags.patient_dates import day, day_and_time
from epro.responses.progress import Progress, recall_dates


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
    answer: Option | None
    url: str


def options_of(progress: Progress, item: Item) -> dict[int, Option]:
    wording = progress.pack.wording
    return {
        code: Option(
            code,
            number=str(code) if item.show_codes else "",
            label=wording.label(item, code) if wording.has_label(item, code) else "",
            urgent=code in item.urgent_codes,
        )
        for code in item.codes
    }


def stored_option(progress: Progress, item: Item) -> Option | None:
    answer = progress.answers.get(item.key)
    return None if not answer or answer.value is None else options_of(progress, item).get(answer.value)


def recall_sentence(progress: Progress, recall: Recall | None, now: datetime) -> str:
    if not recall:
        return ""
    zone = ZoneInfo(progress.assessment.time_zone)
    if recall.days == 1:
        since = (now - timedelta(hours=24)).astimezone(zone)
        return gettext("From %(since)s until now.") % {"since": day_and_time(since)}
    first, last = recall_dates(recall.days, now.astimezone(zone).date())
    return gettext("From %(first)s to today, %(last)s.") % {"first": day(first), "last": day(last)}


def introduction(progress: Progress, now: datetime) -> dict[str, Any]:
    return {
        "progress": progress,
        "recall": recall_sentence(progress, progress.definition.recall, now),
        "answered": len(progress.asked) - len(progress.unanswered),
        "can_be_urgent": any(item.urgent_codes for item in progress.definition.items),
        "resume_url": resume_url(progress),
    }


def question_texts(progress: Progress, item: Item, now: datetime) -> dict[str, Any]:
    wording = progress.pack.wording
    earlier = progress.asked[: progress.asked.index(item)]
    return {
        "progress": progress,
        "item": item,
        "number": len(earlier) + 1,
        "stem": wording.stem(item),
        "question": wording.question(item),
        "lesson": wording.lesson(item),
        "recall": recall_sentence(progress, progress.definition.recall_of(item), now),
        "input_template": f"patient/inputs/{item.kind}.html",
        "options": options_of(progress, item).values(),
        "urgent_earlier": any(option.urgent for each in earlier if (option := stored_option(progress, each))),
    }


def review_rows(progress: Progress) -> list[ReviewRow]:
    wording = progress.pack.wording
    stems = [wording.stem(item) for item in progress.asked]
    return [
        ReviewRow(
            item,
            stem="" if stem == above else stem,
            question=wording.question(item),
            answer=stored_option(progress, item),
            url=f"{question_url(progress, item)}?from=review",
        )
        for item, stem, above in zip(progress.asked, stems, ["", *stems], strict=False)
    ]
