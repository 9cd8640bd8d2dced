"""The items and scales of one questionnaire, measured on rows of coded answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from epro.instruments.answers import Values
from epro.instruments.definition import Definition, Score
from epro.instruments.scoring import MissingRule, scorer
from epro.statistics.alpha import Alpha, ItemCorrelation, cronbach_alpha, item_correlations
from epro.statistics.distribution import Distribution, distribution
from epro.statistics.items import CodedForms, ItemSummary
from epro.statistics.statement import Statement

# Score name to one value for each form.
ScoreColumns = Mapping[str, Sequence[float | None]]


@dataclass(frozen=True)
class ScaleItem:
    key: str
    correlation: ItemCorrelation | Statement


@dataclass(frozen=True)
class ScaleSummary:
    """`unscored` forms have no such score. The published figures are the lowest and highest known."""

    name: str
    label: str
    minimum: float
    maximum: float
    higher_is: str
    unscored: int
    distribution: Distribution | Statement
    alpha: Alpha | Statement
    published_alpha: tuple[float, float] | None
    published_retest: tuple[float, float] | None
    items: tuple[ScaleItem, ...]


@dataclass(frozen=True)
class Measurement:
    n: int
    items: tuple[ItemSummary, ...]
    scales: tuple[ScaleSummary, ...]


def measure(
    definition: Definition,
    rows: Sequence[Values],
    *,
    missing: MissingRule = "strict",
    scores: ScoreColumns | None = None,
) -> Measurement:
    """Give `scores` to describe scores that are already worked out, such as stored or weekly ones."""
    forms = CodedForms(definition, rows)
    if scores is None:
        scores = score_columns(definition, rows, missing=missing)
    return Measurement(
        n=forms.n,
        items=tuple(map(forms.summary, forms.items.values())),
        scales=tuple(
            _scale(definition, each, forms, scores.get(each.name, ())) for each in definition.scores
        ),
    )


def score_columns(
    definition: Definition, rows: Sequence[Values], *, missing: MissingRule = "strict"
) -> dict[str, list[float | None]]:
    score_form = scorer(definition, missing=missing)
    columns: dict[str, list[float | None]] = {score.name: [] for score in definition.scores}
    for row in rows:
        for name, result in score_form(row).items():
            columns[name].append(result.value)
    return columns


def item_weights(definition: Definition, score: Score) -> dict[str, float]:
    """The items under a score, each with the weight that it has in its own scale, signed as it counts.

    A score of scores pools their items and leaves its own weights aside, as published alphas do.
    """
    weights: dict[str, dict[str, float]] = {}
    for each in definition.scores:
        rule = each.rule
        direction = -1 if rule.rescale_from and rule.rescale_from[0] > rule.rescale_from[1] else 1
        own = weights[each.name] = {}
        for term, weight in zip(rule.terms, rule.exact_weights, strict=True):
            if weight and rule.items:
                least, most = definition.item(term).scale
                step = 100 / (most - least) if rule.rescale_items else 1
                own[term] = direction * float(weight) * step
            elif weight:
                for key, inner in weights[term].items():
                    own.setdefault(key, direction * (inner if weight > 0 else -inner))
    return weights[score.name]


def _scale(
    definition: Definition, score: Score, forms: CodedForms, values: Sequence[float | None]
) -> ScaleSummary:
    weights = item_weights(definition, score)
    amounts = np.empty((forms.n, len(weights)))
    for column, (key, weight) in enumerate(weights.items()):
        amounts[:, column] = weight * forms.amounts(key)
    spread = distribution(score, values)
    return ScaleSummary(
        name=score.name,
        label=score.label,
        minimum=score.minimum,
        maximum=score.maximum,
        higher_is=score.higher_is,
        unscored=len(values) - spread.n,
        distribution=spread,
        alpha=cronbach_alpha(amounts),
        published_alpha=score.reliability.alpha if score.reliability else None,
        published_retest=score.reliability.retest if score.reliability else None,
        items=tuple(map(ScaleItem, weights, item_correlations(amounts))),
    )
