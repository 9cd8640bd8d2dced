"""The audit trail as it may leave the system: without identity, secrets, or withheld text and arms."""

import json
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from functools import cache

from epro.audit.actors import Actor
from epro.audit.models import Entry
from epro.audit.secrecy import ARM, is_secret, tells_arm, text_fields
from epro.exports.records import CodedEntry
from epro.exports.scope import WITHHELD, Scope
from epro.exports.undoing import Values
from epro.reports.single_grades import GRADING_RECORDS
from epro.studies.models import Participant

# Any other field that points to typed text is withheld, whatever the study allows.
_TEXT_ANSWER = ("answer", "text_id")
_GRADED_WHAT = ("participant_id", "response_id", "case_id")
_STORED = (
    *("chain", "number", "at", "actor_kind", "actor_id", "actor_name", "action"),
    *("subject", "subject_id", "old", "new", "seal", "reason_id"),
)


def name_of(actor: Actor) -> str:
    """The trail knows staff as `Name <address>`. The address stays behind."""
    return _name(actor.kind, actor.name)


def _name(kind: str, name: str) -> str:
    if kind == "patient":
        return "patient"
    return name.rsplit(" <", 1)[0] if kind == "staff" else name


def entries_of(scope: Scope, chain: str) -> Iterator[CodedEntry]:
    whose = Entry.objects.filter(chain=chain, number=1).values("participant_id")
    sees_arm = Participant.objects.filter(pk__in=whose, site__in=scope.arm_sites).exists()
    yield from Trails(scope, [chain]).entries(chain, sees_arm=sees_arm)


class Trails:
    """Some chains up to the cut, read together."""

    def __init__(self, scope: Scope, chains: list[str]) -> None:
        self._scope = scope
        self._rows: dict[str, list[Values]] = defaultdict(list)
        stored = Entry.objects.filter(chain__in=chains).order_by("chain", "number").values_list(*_STORED)
        for row in stored:
            if scope.lengths is None or row[1] <= scope.lengths.get(row[0], 0):
                self._rows[row[0]].append(row)
        self._reasons = scope.texts(row[-1] for rows in self._rows.values() for row in rows if row[-1])

    def entries(
        self, chain: str, *, sees_arm: bool, assessments: Container[int] | None = None
    ) -> Iterator[CodedEntry]:
        """`assessments` are the ids of the forms that the filters let through."""
        entries = (self._coded(row, sees_arm) for row in self._rows[chain])
        return _narrowed(self._scope, entries, assessments) if self._scope.filters.narrows_forms else entries

    def _coded(self, row: Values, sees_arm: bool) -> CodedEntry:
        chain, number, at, kind, actor_id, name, action, record, record_id, old, new, seal, reason_id = row
        if record in GRADING_RECORDS and not self._scope.single_grades:
            old, new = _without_grading(old), _without_grading(new)
        blind = not sees_arm and tells_arm(record, old, new)
        hidden = blind or record == "identity"
        return CodedEntry(
            chain,
            number,
            at,
            kind,
            actor_id,
            _name(kind, name),
            action,
            record,
            record_id,
            _without_secrets(self._scope, record, old, blind),
            _without_secrets(self._scope, record, new, blind),
            "" if not reason_id else WITHHELD if hidden else self._reasons[reason_id],
            seal,
        )


def _narrowed(
    scope: Scope, entries: Iterable[CodedEntry], assessments: Container[int] | None
) -> Iterator[CodedEntry]:
    """Without the forms and questionnaires that are filtered out, or any record that hangs on one."""
    left_out: set[tuple[str, object]] = set()
    for entry in entries:
        values = json.loads(entry.new) if entry.new and not entry.old else {}
        if (
            (entry.record, entry.record_id) in left_out
            or (
                entry.record == "assessment"
                and assessments is not None
                and entry.record_id not in assessments
            )
            or ("instrument" in values and not scope.filters.has_instrument(values["instrument"]))
            or any((name[:-3], pk) in left_out for name, pk in values.items() if name.endswith("_id"))
        ):
            if entry.record_id:
                left_out.add((entry.record, entry.record_id))
        else:
            yield entry


def _without_grading(document: str) -> str:
    """The keys of what it hangs on stay, as the filters go by them."""
    values = json.loads(document or "{}")
    kept = {name: value if name in _GRADED_WHAT else WITHHELD for name, value in values.items()}
    return json.dumps(kept) if document else ""


@cache
def _guarded(record: str, names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name for name in names if is_secret(name) or name in text_fields(record))


def _without_secrets(scope: Scope, record: str, document: str, blind: bool) -> str:
    if not document:
        return document
    values = json.loads(document)
    hidden = [name for name in _guarded(record, tuple(values)) if values[name] is not None]
    if blind and ARM in values:
        hidden.append(ARM)
    for name in hidden:
        value = values[name]
        values[name] = scope.texts([value])[value] if (record, name) == _TEXT_ANSWER else WITHHELD
    return json.dumps(values, ensure_ascii=False) if hidden else document
