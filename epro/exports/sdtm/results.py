"""What each test's results can be, for Define-XML's value-level metadata."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from typing import Literal

from epro.exports.cdisc.codes import Term
from epro.exports.cdisc.text import pieces, plain
from epro.exports.scope import Scope
from epro.instruments.definition import Score


@dataclass(frozen=True)
class Result:
    term: Term
    kind: Literal["choice", "number", "text", "score"]
    note: str = ""
    # Every label that could be chosen, in any wording.
    labels: list[str] = field(default_factory=list)
    # What each code means, in the latest English wording if there is one.
    decodes: dict[str, str] = field(default_factory=dict)
    stand_in: bool = False


def results_in(scope: Scope, terms: Iterable[Term], used: Container[str]) -> list[Result]:
    return [
        _score(scope, term) if term.place[1] == "score" else _item(scope, term)
        for term in terms
        if term.code in used
    ]


def _item(scope: Scope, term: Term) -> Result:
    instrument, _, key = term.place
    item = [item for each in scope.definitions[instrument] for item in each.items if item.key == key][-1]
    options = [
        (code, plain(pack.wording.label(version, code)), pack.stand_in)
        for pack in sorted(scope.packs.values(), key=lambda pack: (pack.language == "en", pack.pk))
        if pack.wording.definition.id == instrument
        for version in pack.wording.definition.items
        if version.key == key
        for code in version.codes
    ]
    unscored = ", ".join(map(str, item.unscored_codes))
    return Result(
        term,
        item.kind,
        f"Not an amount, and not scored as one: code {unscored}." if unscored else "",
        list(dict.fromkeys(pieces(label)[0] for _, label, _ in options)),
        {str(code): label for code, label, _ in options},
        any(stand_in for _, _, stand_in in options),
    )


def _score(scope: Scope, term: Term) -> Result:
    instrument, _, name = term.place
    rules = [
        f"{each.short_name} definition version {each.version}: {_rule(score)}"
        for each in scope.definitions[instrument]
        for score in each.scores
        if score.name == name
    ]
    return Result(term, "score", " ".join(rules))


def _rule(score: Score) -> str:
    rule = score.rule
    steps = [
        f"the {rule.combine} of {', '.join(rule.terms)}",
        "after any recoding and reversal" if rule.items else "",
        *(f"{each.item} = {each.code} counting as the mean of the others" for each in rule.mean_of_others),
        "each rescaled to 0-100" if rule.rescale_items else "",
        f"weighted {', '.join(rule.weights)}" if rule.weights else "",
        "rescaled from {:g}-{:g}".format(*rule.rescale_from) if rule.rescale_from else "",
        f"needing {rule.needs} of them" if rule.needs else "",
    ]
    reading = f"From {score.minimum:g} to {score.maximum:g}; higher is {score.higher_is}."
    return f"{'; '.join(filter(None, steps))}. {reading}"
