"""Scoring as if one item had never been asked, on the score's usual scale."""

from collections.abc import Callable
from fractions import Fraction

from epro.instruments.answers import Values
from epro.instruments.definition import Definition, Rule, Score
from epro.instruments.scoring import MissingRule, Result, scorer


def scores_behind(definition: Definition, score: str) -> tuple[Score, ...]:
    """The score and all that it is built on, in the definition's order."""
    names = {score}
    for each in reversed(definition.scores):
        if each.name in names:
            names.update(each.rule.scores)
    return tuple(each for each in definition.scores if each.name in names)


def items_behind(definition: Definition, score: str) -> set[str]:
    return {item for each in scores_behind(definition, score) for item in each.rule.items}


def scorer_without(
    definition: Definition, item: str, missing: MissingRule
) -> Callable[[Values], dict[str, Result]]:
    """A score that has no other item is empty, and those built on it follow their own rule for a gap."""
    scores = tuple(each.model_copy(update={"rule": _without(each.rule, item)}) for each in definition.scores)
    score_form = scorer(definition.model_copy(update={"scores": scores}), missing=missing)
    if any(each.rule.items == (item,) for each in scores):
        return lambda values: score_form({**values, item: None})
    return score_form


def _without(rule: Rule, item: str) -> Rule:
    kept = {key: weight for key, weight in zip(rule.terms, rule.exact_weights, strict=True) if key != item}
    if item not in rule.items or not kept:
        return rule
    # The others stand in for it, so that the threshold still applies.
    stretch = Fraction(len(rule.items), len(kept)) if rule.combine == "sum" else 1
    return rule.model_copy(
        update={
            "items": tuple(kept),
            "weights": tuple(str(weight * stretch) for weight in kept.values()),
            "needs": rule.needs and min(rule.needs, len(kept)),
        }
    )
