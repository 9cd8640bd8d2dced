"""Reading what a patient chose or typed."""

import re

from django.http import QueryDict
from django.utils.translation import gettext

from epro.audit.trail import LONGEST_TEXT
from epro.errors import Refused
from epro.instruments.definition import Item
from epro.responses.models import Answer

# \d also takes the digits of other scripts, which int() reads.
_WHOLE_NUMBER = re.compile(r"[-+]?\d{1,12}")


class Unreadable(Refused):
    """Its message tells the patient what to do, in their language."""


def as_typed(answer: Answer | None) -> str:
    """A stored answer, as its input would send it."""
    if answer and answer.text:
        return answer.text.text
    return "" if not answer or answer.value is None else str(answer.value)


def whole_number(posted: list[str]) -> int | None:
    typed = posted[0].strip() if len(posted) == 1 else ""
    return int(typed) if _WHOLE_NUMBER.fullmatch(typed) else None


def newest_shown(posted: QueryDict) -> int | None:
    """The `Progress.newest` that a list of answers was made with. A program that saw no list sends none."""
    return whole_number(posted.getlist("shown")) or 0 if "shown" in posted else None


def read_reply(item: Item, posted: list[str]) -> int | str | None:
    """None leaves an optional item blank."""
    typed = posted[0].strip() if len(posted) == 1 else ""
    if item.optional and not "".join(posted).strip():
        return None
    if item.kind == "text":
        return _text(typed)
    if (number := whole_number(posted)) is not None and item.accepts(number):
        return number
    if item.kind == "choice":
        raise Unreadable(gettext("Choose one answer to go on."))
    ends = {"minimum": item.minimum, "maximum": item.maximum}
    raise Unreadable(gettext("Give a whole number from %(minimum)s to %(maximum)s.") % ends)


def _text(typed: str) -> str:
    text = typed.replace("\r\n", "\n").replace("\0", "").strip()
    if not text:
        raise Unreadable(gettext("Write an answer to go on."))
    if len(text) > LONGEST_TEXT:
        sizes = {"most": LONGEST_TEXT, "length": len(text)}
        raise Unreadable(gettext("Shorten this to %(most)s characters. It has %(length)s now.") % sizes)
    return text
