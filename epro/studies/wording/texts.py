"""A pack's texts: where each appears, and what is shown in place of one that is not there yet."""

import json

from epro.instruments.definition import Definition
from epro.instruments.wording import QUOTE_MARKER, wording_keys
from epro.studies.models import WordingPack

STAFF_ONLY = "staff_instructions"
_FIXED_PLACES = {
    "title": "The title",
    "instructions": "Instructions before the first question. Each line is a paragraph",
    STAFF_ONLY: "Instructions for staff. The patient does not see them",
    "copyright": "The copyright line",
}


def tidy(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n").strip()


def texts_of(pack: WordingPack | None) -> dict[str, str]:
    return {key: tidy(text) for key, text in json.loads(pack.texts).items()} if pack else {}


def places(definition: Definition) -> dict[str, str]:
    """Each key in reading order, with where its text appears."""
    return {key: _place(definition, key) for key in wording_keys(definition)}


def placeholders(definition: Definition) -> dict[str, str]:
    """A whole set of texts made from the definition's topics, for previews only."""
    texts = {key: f"[{key}]" for key in wording_keys(definition)}
    for key in texts:
        if key.startswith("label."):
            texts[key] = f"[Answer {key.rpartition('.')[2]}]"
    for item in definition.items:
        topic = item.topic.replace(QUOTE_MARKER, "…")
        texts[f"question.{item.key}"] = f"[{topic}]" + (f" {QUOTE_MARKER}" if item.quotes else "")
    return texts | {"title": f"[{definition.name.replace(QUOTE_MARKER, '…')}]"}


def _place(definition: Definition, key: str) -> str:
    kind, _, rest = key.partition(".")
    name, _, code = rest.partition(".")
    items = definition.items
    if kind == "question":
        item = definition.item(name)
        quote = f". Put {QUOTE_MARKER} where the earlier answer is quoted" if item.quotes else ""
        return f"Question {name}: {item.topic}{quote}"
    if kind == "lesson":
        return f"Guidance shown with question {name}"
    if kind == "stem":
        return f"Lead-in to {_span([item.key for item in items if item.stem == name])}"
    if kind == "label":
        sharing = [item.key for item in items if (item.labels or item.key) == name]
        return f"Answer with code {code} to {_span(sharing)}"
    return _FIXED_PLACES.get(key, key.replace("_", " ").capitalize())


def _span(keys: list[str]) -> str:
    return ", ".join(keys) if len(keys) <= 4 else f"{len(keys)} questions, from {keys[0]} to {keys[-1]}"
