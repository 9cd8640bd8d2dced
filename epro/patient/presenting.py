"""A form's texts, options and dates, ready for a template."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.utils.translation import gettext

from epro.instruments.definition import Definition, Item
from epro.instruments.wording import Wording
from epro.patient.flow import must_check, question_url, resume_url
from epro.patient.recall import recall_sentence, unspoken_recall
from epro.patient.replies import as_typed
from epro.patient.templatetags.patient_dates import day_and_time
from epro.responses.assessments.drafts import draft_life, would_count
from epro.responses.entry.progress import Progress, values_of
from epro.responses.models import Answer, Response
from epro.schedule.protocol import Protocol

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
    number: int = 0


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


def _locally(progress: Progress, now: datetime) -> datetime:
    return now.astimezone(ZoneInfo(progress.assessment.time_zone))


def protocol_of(progress: Progress) -> Protocol:
    return progress.assessment.participant.study.protocol


def can_be_urgent(definition: Definition) -> bool:
    return any(item.urgent_codes for item in definition.items)


def form_texts(
    definition: Definition, local_now: datetime, protocol: Protocol | None = None
) -> dict[str, Any]:
    dated = not protocol or protocol.show_recall_dates
    return {
        "recall": recall_sentence(definition.recall, local_now) if dated else "",
        "recall_varies": any(definition.recall_of(item) != definition.recall for item in definition.items),
        "can_be_urgent": can_be_urgent(definition),
    }


def draft_deadline(progress: Progress, now: datetime) -> str:
    """Empty unless the draft would end before its window does."""
    life = draft_life(progress.definition, protocol_of(progress), by_patient=True)
    begun = progress.response.started_at if progress.response else None
    if not life or (begun or now) + life >= progress.assessment.closes_at:
        return ""
    if begun:
        when = day_and_time(_locally(progress, begun + life))
        return gettext("Send this form by %(when)s, or it starts afresh.") % {"when": when}
    if life.days == 1:
        return gettext("Once you start, send this form within 24 hours. After that, it starts afresh.")
    text = gettext("Once you start, send this form within %(days)s days. After that, it starts afresh.")
    return text % {"days": life.days}


def introduction(progress: Progress, now: datetime) -> dict[str, Any]:
    assessment, draft = progress.assessment, progress.response or progress.stale
    sent = assessment.participant.responses.filter(
        instrument=assessment.instrument, status=Response.Status.COMPLETED
    )
    return form_texts(progress.definition, _locally(progress, now), protocol_of(progress)) | {
        "deadline": draft_deadline(progress, now),
        "checking": must_check(progress, now),
        "counts_unsent": draft and would_count(draft),
        "knows_the_diary": progress.definition.diary and sent.exists(),
        "progress": progress,
        "answered": len(progress.asked) - len(progress.unanswered),
        "resume_url": resume_url(progress),
    }


def item_texts(
    wording: Wording,
    item: Item,
    local_now: datetime | None = None,
    typed: str = "",
    protocol: Protocol | None = None,
) -> dict[str, Any]:
    """What patient/inputs/ and the page around it need, whoever is answering."""
    options = options_of(wording, item)
    texts: dict[str, Any] = {
        "item": item,
        "stem": wording.stem(item),
        "question": wording.question(item),
        "lesson": wording.lesson(item) if not protocol or protocol.show_lesson else (),
        "recall": _date_line(wording, item, local_now, protocol) if local_now else "",
        "input_template": f"patient/inputs/{item.kind}.html",
        "options": options.values(),
        "chosen": options.get(typed),
        "typed": typed,
    }
    if item.kind == "number":
        lowest, highest = (wording.label(item, end) for end in item.scale)
        texts |= {"lowest_label": lowest, "highest_label": highest, "marks": scale_marks(item)}
    return texts


def _date_line(wording: Wording, item: Item, local_now: datetime, protocol: Protocol | None) -> str:
    dated = not protocol or protocol.show_recall_dates
    return recall_sentence(unspoken_recall(wording, item), local_now) if dated else ""


def recall_of(progress: Progress, item: Item, now: datetime) -> str:
    return _date_line(progress.pack.wording, item, _locally(progress, now), protocol_of(progress))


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
        **item_texts(progress.pack.wording, item, _locally(progress, now), typed, protocol_of(progress)),
        **place_in_form(progress, item),
        "progress": progress,
        "question": progress.question(item),
        "deadline": draft_deadline(progress, now),
    }


def review_rows(progress: Progress, *, answered_only: bool = False) -> list[ReviewRow]:
    wording = progress.pack.wording
    items = [item for item in progress.asked if not answered_only or progress.has_answer(item)]
    stems = [wording.stem(item) for item in items]
    return [
        ReviewRow(
            item,
            stem="" if stem == above else stem,
            question=progress.question(item),
            typed=(typed := as_typed(progress.answers.get(item.key))),
            option=options_of(wording, item).get(typed),
            declined=is_declined(progress, item),
            url=f"{question_url(progress, item)}?from=review",
            number=progress.position(item) + 1,
        )
        for item, stem, above in zip(items, stems, ["", *stems], strict=False)
    ]
