"""The codebook: what each item, code and score means, in every wording that the study has approved."""

from collections.abc import Iterator, Sequence

from epro.exports.scope import Scope
from epro.exports.tabular.course_tables import detail_column
from epro.instruments.definition import Item
from epro.instruments.wording import Wording
from epro.responses.models import Answer, Response
from epro.studies.status_grounds import GROUNDS

COLUMNS = (
    *("instrument", "definition_version", "wording_version", "language", "stand_in"),
    *("name", "kind", "topic", "stem", "question", "recall_days", "asked_if", "minimum", "maximum"),
    *("code", "label", "counts_as", "higher_is", "meaningful_change", "weekly"),
    *("optional", "first_time_only", "quotes", "blank_means"),
)
_CODED_COLUMNS: dict[str, Sequence[tuple[object, object]]] = {
    "mode": Response.Mode.choices,
    "surrogate_relationship": Response.Relationship.choices,
    "surrogate_reason": Response.SurrogateReason.choices,
    "reading": Answer.Reading.choices,
    "closed_without_send": [
        (0, "Not closed without Send"),
        (1, "Had every answer when its window closed, and counts although Send was never pressed"),
    ],
    "status_reason": list(GROUNDS.items()),
    "refiled": [
        (0, "Filed here from the start"),
        (1, "A copy of a response that was filed in the wrong place"),
    ],
    "late_baseline": [(0, "The baseline is not late"), (1, "The baseline was answered after Day 1")],
}


def rows(scope: Scope) -> Iterator[list[object]]:
    for pack in scope.packs.values():
        definition = pack.wording.definition
        thresholds = scope.study.protocol.thresholds.get(definition.id, {})
        about = {
            "instrument": definition.id,
            "definition_version": definition.version,
            "wording_version": pack.version,
            "language": pack.language,
            "stand_in": pack.stand_in,
        }
        described = [row for item in definition.items for row in _item(pack.wording, item)]
        described += [
            {
                "name": score.name,
                "kind": "score",
                "topic": score.label,
                "minimum": score.minimum,
                "maximum": score.maximum,
                "higher_is": score.higher_is,
                "meaningful_change": thresholds.get(score.name, score.meaningful_change),
                "weekly": score.weekly,
            }
            for score in definition.scores
        ]
        yield from (list(map((about | row).get, COLUMNS)) for row in described)
    protocol = scope.study.protocol
    own = {
        "event": [(each.key, each.name) for each in protocol.events],
        "cohort": [(each, each) for each in protocol.cohorts],
    }
    for name, choices in (_CODED_COLUMNS | own).items():
        for code, label in choices:
            yield list(map({"name": name, "kind": "column", "code": code, "label": label}.get, COLUMNS))
    for detail in scope.details:
        kind = f"{detail.kind} {'stratum' if detail.stratum else 'detail'}"
        about = {"name": detail_column(detail), "kind": kind, "topic": detail.name}
        for choice in detail.choices or (None,):
            yield list(map((about | {"code": choice, "label": choice}).get, COLUMNS))


def _item(wording: Wording, item: Item) -> Iterator[dict[str, object]]:
    recall, condition = wording.definition.recall_of(item), item.ask_if
    about: dict[str, object] = {
        "name": item.key,
        "kind": item.kind,
        "topic": item.topic,
        "stem": wording.stem(item),
        "question": wording.question(item),
        "recall_days": recall.days if recall else None,
        "asked_if": f"{condition.item} is {' or '.join(map(str, condition.codes))}" if condition else "",
        "minimum": item.minimum,
        "maximum": item.maximum,
        "optional": item.optional,
        "first_time_only": item.first_time_only,
        "quotes": item.quotes,
        "blank_means": item.blank_means,
    }
    if item.kind == "text":
        yield about
        return
    for code in item.codes or item.scale:
        yield about | {"code": code, "label": wording.label(item, code), "counts_as": item.counts_as(code)}
