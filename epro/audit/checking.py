"""Checking one chain, and the rows that it describes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from epro.audit.models import Audited, Chain, Entry, FreeText, trail_value
from epro.audit.seals import seal, text_digest
from epro.audit.trail import TEXT_ERASED


@dataclass
class Replay:
    """A chain read from its start: the rows as it last saw them, and what is wrong with it."""

    length: int = 0
    head: str = ""
    rows: dict[tuple[str, int], dict[str, Any]] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)


def replay(name: str) -> Replay:
    result = Replay()
    for entry in Entry.objects.filter(chain=name).order_by("number").iterator():
        if entry.number != result.length + 1:
            result.problems.append(f"entries {result.length + 1} to {entry.number - 1} are missing")
        elif entry.seal != seal(entry, result.head):
            result.problems.append(f"entry {entry.number} was altered, or EPRO_AUDIT_KEY is not the same")
            if entry.number == 1:
                return result
        elif entry.subject_id is not None:
            row = result.rows.setdefault((entry.subject, entry.subject_id), {})
            row.update({"erased": True} if entry.action == TEXT_ERASED else entry.new_values)
        result.length, result.head = entry.number, entry.seal
    chain = Chain.objects.filter(name=name).first() or Chain()
    if (chain.length, chain.head) != (result.length, result.head):
        result.problems.append(f"it should end at entry {chain.length}, but does not")
    return result


def differences(chain: Replay, rows: Iterable[Audited | FreeText]) -> Iterator[str]:
    """Compare every row that belongs to a chain with what the chain says of it."""
    unseen = dict(chain.rows)
    for row in rows:
        subject = str(row._meta.model_name)
        expected = unseen.pop((subject, row.pk), None)
        if expected is None:
            yield f"{subject} {row.pk} is not in the trail"
        elif wrong := _wrong_fields(row, expected):
            yield f"{subject} {row.pk} differs from the trail in {', '.join(wrong)}"
    for subject, number in unseen:
        yield f"{subject} {number} is in the trail but not in the database"


def _wrong_fields(row: Audited | FreeText, expected: dict[str, Any]) -> list[str]:
    if isinstance(row, FreeText):
        if expected.get("erased"):
            return ["text"] if row.text or not row.erased_at else []
        return ["text"] if row.erased_at or text_digest(row.salt, row.text) != expected.get("digest") else []
    known = _defaults(type(row)) | expected
    return [name for name, value in row.snapshot().items() if name not in known or value != known[name]]


@cache
def _defaults(model: type[Audited]) -> dict[str, Any]:
    """What a field holds in a row that is older than the field, until an entry says otherwise."""
    return {
        each.attname: trail_value(each.get_default())
        for each in model._meta.concrete_fields
        if not (each.has_db_default() or (each.has_default() and callable(each.default)))
    }
