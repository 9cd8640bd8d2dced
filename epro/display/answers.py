"""Answers, and a response's mode and author, in the same words on every page."""

from epro.instruments.definition import Item
from epro.instruments.wording import Wording
from epro.responses.models import Answer, Response
from epro.responses.scores.results import CLOSED_WITHOUT_SEND, NOT_TIME_STAMPED, lacks_time_stamp

TEXT_WITHHELD = "Free text, shown only to site staff"


def entered_by(response: Response) -> str:
    return response.entered_by.name if response.entered_by else "The participant"


def surrogate_text(response: Response) -> str:
    if response.mode != Response.Mode.SURROGATE:
        return ""
    reason = response.get_surrogate_reason_display().lower()
    return f"{response.get_surrogate_relationship_display()} (patient: {reason})"


def mode_text(response: Response) -> str:
    parts = [
        response.get_mode_display(),
        surrogate_text(response),
        NOT_TIME_STAMPED if lacks_time_stamp(response) else "",
        CLOSED_WITHOUT_SEND if response.closed_without_send else "",
    ]
    return "; ".join(filter(None, parts))


def answer_text(wording: Wording, item: Item, answer: Answer | None, *, with_text: bool) -> str:
    if not answer:
        return "Not answered"
    if answer.text_id:
        return str(answer.text) if with_text else TEXT_WITHHELD
    if answer.value is None:
        return answer.get_status_display()
    label = wording.label(item, answer.value)
    if item.kind != "number":
        return label
    place = f"{answer.value} on a scale of {item.minimum} to {item.maximum}"
    return f"{place} ({label})" if wording.has_label(item, answer.value) else place


def reading_text(answer: Answer | None) -> str:
    """Empty unless the paper held something other than one plain mark."""
    if not answer or not answer.reading:
        return ""
    return answer.get_reading_display() + (f" (marked: {answer.marks})" if answer.marks else "")
