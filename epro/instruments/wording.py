"""The texts of one questionnaire in one language. A pack is a flat mapping of key to plain text."""

import re
from collections.abc import Mapping, Sequence

from epro.errors import Refused
from epro.instruments.answers import check_value
from epro.instruments.definition import Definition, Item

LONGEST_TEXT = 5000
QUOTE_MARKER = "{answer}"

_MOST_KEYS_NAMED = 10
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff]")


class InvalidWording(Refused):
    """The texts do not fit the definition."""


def wording_keys(definition: Definition) -> tuple[str, ...]:
    """Every text that a pack must have, in reading order. Shared stems and labels appear once."""
    keys = ["title", "instructions"]
    for item in definition.items:
        if item.stem:
            keys.append(f"stem.{item.stem}")
        keys.append(f"question.{item.key}")
        if item.taught:
            keys.append(f"lesson.{item.key}")
        keys.extend(_label_keys(item).values())
    return tuple(dict.fromkeys([*keys, "staff_instructions", "copyright"]))


def check_texts(definition: Definition, texts: Mapping[str, str]) -> None:
    keys = wording_keys(definition)
    subject = f"The wording for {definition.short_name}"
    if missing := [key for key in keys if key not in texts]:
        raise InvalidWording(f"{subject} lacks {_some(missing)}.")
    if unknown := sorted(map(str, texts.keys() - set(keys))):
        raise InvalidWording(f"{subject} has no place for {_some(unknown)}.")
    quoting = {f"question.{item.key}" for item in definition.items if item.quotes}
    for key in keys:
        if problem := _problem(texts[key], quotes=key in quoting):
            raise InvalidWording(f"{subject}: {key} {problem}.")


class Wording:
    """Reads a pack that has passed `check_texts`. Everything returned is plain text, never markup."""

    def __init__(self, definition: Definition, texts: Mapping[str, str]) -> None:
        self.definition = definition
        self.texts = texts

    @property
    def title(self) -> str:
        return self._line("title")

    @property
    def instructions(self) -> tuple[str, ...]:
        return self._paragraphs("instructions")

    @property
    def staff_instructions(self) -> tuple[str, ...]:
        return self._paragraphs("staff_instructions")

    @property
    def copyright(self) -> str:
        return self._line("copyright")

    def stem(self, item: Item) -> str:
        return self._line(f"stem.{item.stem}") if item.stem else ""

    def question(self, item: Item, *, quoted: str = "…") -> str:
        """`quoted` is the participant's earlier text, for an item that quotes one."""
        return self._line(f"question.{item.key}").replace(QUOTE_MARKER, quoted)

    def lesson(self, item: Item) -> tuple[str, ...]:
        return self._paragraphs(f"lesson.{item.key}") if item.taught else ()

    def label(self, item: Item, code: int) -> str:
        """The option's words, or just its number where it has none."""
        check_value(item, code)
        key = _label_keys(item).get(code)
        return self._line(key) if key else str(code)

    def has_label(self, item: Item, code: int) -> bool:
        return code in _label_keys(item)

    def topic(self, item: Item) -> str:
        return item.topic

    def _line(self, key: str) -> str:
        return self.texts[key].strip()

    def _paragraphs(self, key: str) -> tuple[str, ...]:
        return tuple(line.strip() for line in self.texts[key].splitlines() if line.strip())


def _label_keys(item: Item) -> dict[int, str]:
    ends = item.scale if item.kind == "number" else ()
    labelled = (code for code in item.codes or ends if code not in item.unlabelled_codes)
    return {code: f"label.{item.labels or item.key}.{code}" for code in labelled}


def _problem(text: object, *, quotes: bool) -> str:
    if not isinstance(text, str):
        return "must be text"
    if not text.strip():
        return "is empty"
    if len(text) > LONGEST_TEXT:
        return f"is longer than {LONGEST_TEXT} characters"
    if _UNPRINTABLE.search(text):
        return "holds a control character"
    if quotes != (QUOTE_MARKER in text):
        return f"must hold {QUOTE_MARKER}" if quotes else f"quotes no answer, so cannot hold {QUOTE_MARKER}"
    return ""


def _some(keys: Sequence[str]) -> str:
    more = len(keys) - _MOST_KEYS_NAMED
    return ", ".join(key[:80] for key in keys[:_MOST_KEYS_NAMED]) + (f" and {more} more" if more > 0 else "")
