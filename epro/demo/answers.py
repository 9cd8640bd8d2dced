"""Plausible answers to any questionnaire, from its definition and a severity."""

from random import Random

from epro.instruments.answers import asked_items
from epro.instruments.definition import Definition, Item
from epro.responses.storing import Given

ITEM_SPREAD = 0.13
CHANCE_NOT_TRIED = 0.05
TEXT = "Synthetic answer"


def plausible_answers(
    definition: Definition, severity: float, chance: Random, *, urgent: bool = False
) -> dict[str, Given]:
    """`severity` runs from 0 (well) to 1. Urgent codes are given if, and only if, `urgent` is set."""
    values = {
        item.key: _value(definition, item, chance.gauss(severity, ITEM_SPREAD), chance, urgent)
        for item in definition.items
        if item.kind != "text"
    }
    return {item.key: values.get(item.key, TEXT) for item in asked_items(definition, values)}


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
    return True
