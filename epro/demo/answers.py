"""Plausible answers to any questionnaire, from its definition and a severity."""

from collections.abc import Mapping
from random import Random

from epro.instruments.answers import asked_items
from epro.instruments.definition import Definition, Item
from epro.responses.entry.storing import Given

ITEM_SPREAD = 0.13
HABIT_SPREAD = 0.15
CHANCE_NOT_TRIED = 0.05
CHANCE_OF_COMMENT = 0.2
TEXT = "Synthetic answer"
# With no score to say which way an item runs, more is worse, except in these.
_MORE_IS_BETTER = {"nyha-interview": {"q1a", "q2a", "q3a", "q5a", "q6a", "q7"}}
# Hard activities are given up, and bring symptoms, sooner than easy ones.
_DEMANDS = {
    "nyha-interview": {
        "q1d": 0.2,
        "q2a": 0.25,
        "q2c": 0.3,
        "q3a": -0.2,
        "q3c": -0.2,
        "q4a": -0.35,
        "q5c": 0.15,
    }
}


def plausible_answers(
    definition: Definition,
    severity: float,
    chance: Random,
    *,
    urgent: bool = False,
    leanings: Mapping[str, float] | None = None,
) -> dict[str, Given]:
    """`severity` runs from 0 (well) to 1. Urgent codes are given if, and only if, `urgent` is set."""
    spread = ITEM_SPREAD if len(definition.items) > 1 else ITEM_SPREAD / 2
    leanings = leanings or {}
    values = {
        item.key: _value(
            definition,
            item,
            chance.gauss(severity + _ease(definition, item) + leanings.get(item.key, 0), spread),
            chance,
            urgent,
        )
        for item in definition.items
        if item.kind != "text"
    }
    return {
        item.key: values.get(
            item.key, None if item.optional and chance.random() > CHANCE_OF_COMMENT else TEXT
        )
        for item in asked_items(definition, values)
    }


def habits(definition: Definition, chance: Random) -> dict[str, float]:
    """What troubles one person more, or less, than others who are as ill. Without it alpha is nearly 1."""
    if len(definition.items) == 1:
        return {}
    return {item.key: chance.gauss(0, HABIT_SPREAD) for item in definition.items}


def _ease(definition: Definition, item: Item) -> float:
    """Yes-or-no items must differ in how readily they are endorsed, or a total would be all or nothing."""
    if len(item.codes) != 2 or item.urgent_codes:
        return _DEMANDS.get(definition.id, {}).get(item.key, 0)
    return (definition.items.index(item) * 0.618) % 1 - 0.5


def _value(definition: Definition, item: Item, severity: float, chance: Random, urgent: bool) -> int:
    if urgent and item.urgent_codes:
        return item.urgent_codes[0]
    # Of the codes that are no amount, only those that leave the score standing.
    for score in definition.scores:
        for excused in score.rule.mean_of_others:
            if excused.item == item.key and chance.random() < CHANCE_NOT_TRIED:
                return excused.code
    least, most = item.scale
    target = least + (most - least) * (severity if _more_is_worse(definition, item) else 1 - severity)
    if item.kind == "number":
        amount = min(max(round(target), least), most)
        return least + most - amount if item.reverse else amount
    distances = {
        code: abs(worth - target) for code in item.codes if (worth := item.counts_as(code)) is not None
    }
    return min(distances, key=lambda code: (code in item.urgent_codes, distances[code]))


def _more_is_worse(definition: Definition, item: Item) -> bool:
    """As the first score that uses the item has it."""
    for score in definition.scores:
        rule = score.rule
        if item.key in rule.items:
            negative = rule.exact_weights[rule.items.index(item.key)] < 0
            turned = rule.rescale_from is not None and rule.rescale_from[0] > rule.rescale_from[1]
            return (score.higher_is == "worse") ^ negative ^ turned
    return item.key not in _MORE_IS_BETTER.get(definition.id, ())
