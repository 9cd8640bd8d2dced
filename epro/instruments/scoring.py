"""The one engine that scores every questionnaire.

All arithmetic is exact, and each score is rounded once, to the nearest float, at the end.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import lcm
from operator import getitem
from typing import Literal, get_args

from epro.errors import Refused
from epro.instruments.answers import Values, asked_items, check_value
from epro.instruments.definition import Definition, Item, Score

MissingRule = Literal["strict", "prorate"]

_MOST_NAMED_IN_A_REASON = 4


@dataclass(frozen=True, slots=True)
class Result:
    """A value, or the reason why there is none. Imputed means that the prorate rule filled a gap."""

    value: float | None
    reason: str = ""
    imputed: bool = False


# The exact value travels with the result, for the scores that are built on it.
_Outcome = tuple[Fraction | None, Result]


def score(definition: Definition, values: Values, *, missing: MissingRule = "strict") -> dict[str, Result]:
    """Every score, in the definition's order. Refuses a scored value that its item does not offer."""
    return scorer(definition, missing=missing)(values)


@lru_cache(maxsize=64)
def scorer(
    definition: Definition, *, missing: MissingRule = "strict"
) -> Callable[[Values], dict[str, Result]]:
    """`score` with the preparation done once, for many forms."""
    if missing not in get_args(MissingRule):
        raise Refused(f"The missing-item rule must be strict or prorate, not {missing!r}.")
    branches = any(item.ask_if for item in definition.items)
    steps = [
        (each, _ItemScore(definition, each, missing).outcome if each.rule.items else None)
        for each in definition.scores
    ]

    def score_form(values: Values) -> dict[str, Result]:
        if branches:
            values = {item.key: values.get(item.key) for item in asked_items(definition, values)}
        outcomes: dict[str, _Outcome] = {}
        for each, from_items in steps:
            outcomes[each.name] = from_items(values) if from_items else _from_scores(each, outcomes)
        return {name: outcome[1] for name, outcome in outcomes.items()}

    return score_form


class _ItemScore:
    """A score over items. Answers become whole points over one denominator, so adding is exact and quick."""

    def __init__(self, definition: Definition, score: Score, missing: MissingRule) -> None:
        rule = score.rule
        self.score = score
        self.keys = rule.items
        self.items = [definition.item(key) for key in rule.items]
        self.fewest = rule.fewest_terms(prorating=missing == "prorate")
        self.replaced = {(each.item, each.code) for each in rule.mean_of_others}
        self.origins = [item.scale[0] if rule.rescale_items else 0 for item in self.items]
        steps = [
            weight * 100 / (item.scale[1] - item.scale[0]) if rule.rescale_items else weight
            for item, weight in zip(self.items, rule.exact_weights, strict=True)
        ]
        self.denominator = lcm(*(step.denominator for step in steps))
        self.steps = [int(step * self.denominator) for step in steps]
        self.tables = [self._table(index, item) for index, item in enumerate(self.items)]
        self.from_points = lru_cache(maxsize=4096)(self._from_points)

    def outcome(self, values: Values) -> _Outcome:
        try:
            points = sum(map(getitem, self.tables, map(values.get, self.keys)))  # type: ignore[arg-type]
        except KeyError:
            return self._item_by_item(values)
        return self.from_points(points, len(self.keys), False)

    def _item_by_item(self, values: Values) -> _Outcome:
        """For a form with a gap, a number or an invalid value, none of which is in the tables."""
        points = answered = 0
        blank, unscored = [], []
        for index, key in enumerate(self.keys):
            value = values.get(key)
            if value is None:
                blank.append(key)
                continue
            worth = self.tables[index].get(value)
            if worth is None:
                worth = self._points(index, value)
            if worth is not None:
                points += worth
                answered += 1
            elif (key, value) not in self.replaced:
                unscored.append(key)
        gaps = len(blank) + len(unscored)
        if answered and len(self.keys) - gaps >= self.fewest:
            return self.from_points(points, answered, bool(gaps) and self.score.rule.prorate)
        reasons = [_listed(blank, "items", "not answered"), _listed(unscored, "items", "not applicable")]
        return None, Result(None, "; ".join(filter(None, reasons)) or "no item applies")

    def _table(self, index: int, item: Item) -> dict[int, int]:
        return {code: points for code in item.codes if (points := self._points(index, code)) is not None}

    def _points(self, index: int, value: int) -> int | None:
        check_value(self.items[index], value)
        counted = self.items[index].counts_as(value)
        return None if counted is None else (counted - self.origins[index]) * self.steps[index]

    def _from_points(self, points: int, answered: int, imputed: bool) -> _Outcome:
        value = self.score.from_mean(Fraction(points, self.denominator * answered))
        return value, Result(float(value), "", imputed)


def _from_scores(score: Score, outcomes: Mapping[str, _Outcome]) -> _Outcome:
    rule = score.rule
    values = {name: outcomes[name][0] for name in rule.scores}
    terms = [
        value * weight
        for value, weight in zip(values.values(), rule.exact_weights, strict=True)
        if value is not None
    ]
    if len(terms) < rule.fewest_terms(prorating=False):
        empty = [name for name, value in values.items() if value is None]
        return None, Result(None, _listed(empty, "scores", "not scored"))
    value = score.from_mean(sum(terms, Fraction()) / len(terms))
    return value, Result(float(value), "", any(outcomes[name][1].imputed for name in rule.scores))


def _listed(names: Sequence[str], plural: str, state: str) -> str:
    if len(names) > _MOST_NAMED_IN_A_REASON:
        return f"{len(names)} {plural} {state}"
    return f"{', '.join(names)} {state}" if names else ""
