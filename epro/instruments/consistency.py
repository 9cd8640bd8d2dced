"""Checks that the parts of a definition agree with each other."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from epro.instruments.alerts import AlertRule, AnswerAlert
from epro.instruments.exact import as_fraction
from epro.instruments.fields import Inconsistent, Place, require, require_distinct
from epro.instruments.items import Item
from epro.instruments.scores import Score

Span = tuple[Fraction, Fraction]


def check_items(items: Sequence[Item]) -> None:
    require_distinct((item.key for item in items), "items")
    earlier: dict[str, Item] = {}
    for index, item in enumerate(items):
        if item.ask_if:
            place: Place = ("items", index, "ask_if")
            require(item.ask_if.item in earlier, f"{item.ask_if.item} is not an earlier item", *place)
            parent = earlier[item.ask_if.item]
            for code in item.ask_if.codes:
                require(parent.accepts(code), f"{code} is not an answer to {parent.key}", *place)
        if item.quotes:
            quotable = item.quotes in earlier and earlier[item.quotes].kind == "text"
            require(quotable, f"{item.quotes} is not an earlier text item", "items", index, "quotes")
        earlier[item.key] = item


def check_scores(scores: Sequence[Score], items: Sequence[Item], *, diary: bool) -> None:
    require_distinct((score.name for score in scores), "scores")
    scorable = {item.key: item for item in items if item.kind != "text"}
    earlier: dict[str, Span] = {}
    for index, score in enumerate(scores):
        require(diary or not score.weekly, "only a diary has weekly scores", "scores", index, "weekly")
        place: Place = ("scores", index, "rule")
        for position, name in enumerate(score.rule.scores):
            require(name in earlier, f"{name} is not an earlier score", *place, "scores", position)
        spans = _item_spans(score, scorable, place) or [earlier[name] for name in score.rule.scores]
        _check_range(score, spans, place)
        earlier[score.name] = (as_fraction(score.minimum), as_fraction(score.maximum))


def _item_spans(score: Score, scorable: Mapping[str, Item], place: Place) -> list[Span]:
    rule, spans = score.rule, []
    for position, key in enumerate(rule.items):
        require(key in scorable, f"{key} is not a choice or number item", *place, "items", position)
        low, high = scorable[key].scale
        require(low < high, f"every answer to {key} counts the same", *place, "items", position)
        spans.append((Fraction(0), Fraction(100)) if rule.rescale_items else (Fraction(low), Fraction(high)))
    for position, replaced in enumerate(rule.mean_of_others):
        require(
            replaced.item in rule.items and replaced.code in scorable[replaced.item].unscored_codes,
            "name an item of this rule and one of its unscored_codes",
            *place,
            "mean_of_others",
            position,
        )
    return spans


def _check_range(score: Score, spans: Sequence[Span], place: Place) -> None:
    """Catches a wrong item list or weight, and gap-filling that could overshoot the stated range."""
    rule = score.rule
    if rule.cap:
        return
    weighted = {
        term: sorted(end * weight for end in span)
        for term, span, weight in zip(rule.terms, spans, rule.exact_weights, strict=True)
    }
    replaceable = {replaced.item for replaced in rule.mean_of_others}
    gaps = len(spans) - rule.fewest_terms(prorating=True)
    for side, sign in enumerate((1, -1)):
        # The most extreme mean comes from leaving out the least extreme terms.
        ends = {term: sign * span[side] for term, span in weighted.items()}
        kept = sorted(end for term, end in ends.items() if term not in replaceable)
        spare = sorted(end for term, end in ends.items() if term in replaceable)
        choices = (sorted(kept + spare[:count]) for count in range(len(spare) + 1))
        trimmed = (terms[: max(1, len(terms) - gaps)] for terms in choices if terms)
        reached = score.from_mean(sign * min(sum(terms, Fraction()) / len(terms) for terms in trimmed))
        if not as_fraction(score.minimum) <= reached <= as_fraction(score.maximum):
            raise Inconsistent(
                f"the rule can give {float(reached):g}, outside {score.minimum:g} to {score.maximum:g}; "
                "correct the rule or the range, or set cap",
                *place,
            )


def check_alerts(alerts: Sequence[AlertRule], items: Sequence[Item], scores: Sequence[Score]) -> None:
    require_distinct((alert.key for alert in alerts), "alerts")
    for index, alert in enumerate(alerts):
        if isinstance(alert, AnswerAlert):
            for bound in {alert.at_least, alert.at_most} - {None}:
                known = any(item.key == alert.item and item.accepts(bound or 0) for item in items)
                require(known, f"there is no item {alert.item} with an answer {bound}", "alerts", index)
        else:
            known = any(score.name == alert.score and (score.weekly or not alert.weekly) for score in scores)
            kind = "weekly score" if alert.weekly else "score"
            require(known, f"there is no {kind} {alert.score}", "alerts", index)
