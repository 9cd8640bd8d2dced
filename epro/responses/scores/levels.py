"""Scores that are one labelled answer, such as the NYHA class, and so are read by their label."""

import re

from epro.instruments.definition import Definition, Item, Score
from epro.instruments.wording import Wording


def level_item(definition: Definition, score: Score) -> Item | None:
    rule = score.rule
    if definition.diary or len(rule.items) != 1 or rule.rescale_from or rule.rescale_items or rule.weights:
        return None
    item = definition.item(rule.items[0])
    labelled = item.kind == "choice" and not item.unlabelled_codes and not item.recode
    return item if labelled and item.scale == (score.minimum, score.maximum) else None


def levels_of(wording: Wording, score: Score) -> dict[float, str]:
    """By value. Empty for a score that is an amount."""
    if not (item := level_item(wording.definition, score)):
        return {}
    values = {code: item.counts_as(code) for code in item.codes}
    return {value: _name(wording.label(item, code)) for code, value in values.items() if value is not None}


def _name(label: str) -> str:
    """A label such as "Class II. Fine at rest" is named by its first part."""
    return re.split(r"[.:] ", label, maxsplit=1)[0]
