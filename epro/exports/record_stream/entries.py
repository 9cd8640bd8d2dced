"""The audit entries in an export, without identity, secrets, or withheld text and arms."""

import json
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from typing import Any

from epro.audit.actors import Actor
from epro.audit.models import Entry
from epro.audit.secrecy import text_fields
from epro.audit.trail import chain_name
from epro.display.audit_withholding import Redaction, Withheld, identifying_details
from epro.exports.record_stream.as_of import Values
from epro.exports.record_stream.records import CodedEntry
from epro.exports.scope import WITHHELD, Scope
from epro.studies.models import Participant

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
    yield from Trails(scope, [chain]).entries(chain)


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
        whose = Entry.objects.filter(chain__in=chains, number=1).values("participant_id")
        sites = Participant.objects.filter(pk__in=whose).values_list("pk", "site_id")
        self._sites = {chain_name(participant_id=pk): scope.moves.seen_at.get(pk, site) for pk, site in sites}
        records = (row[7:9] for rows in self._rows.values() for row in rows)
        self._identifying = identifying_details(records, scope.identifying)

    def entries(
        self, chain: str, *, sees_arm: bool = True, assessments: Container[int] | None = None
    ) -> Iterator[CodedEntry]:
        """`assessments` are the ids of the forms that the filters let through. `sees_arm` can only narrow."""
        rows, reader = self._rows[chain], self._scope.reader.keeping(arm=sees_arm)
        redaction = Redaction(reader, self._scope.study, (row[7:9] for row in rows), self._identifying)
        entries = (self._coded(row, redaction) for row in rows)
        return _narrowed(self._scope, entries, assessments) if self._scope.filters.narrows_forms else entries

    def _coded(self, row: Values, redaction: Redaction) -> CodedEntry:
        chain, number, at, kind, actor_id, name, action, record, record_id, old, new, seal, reason_id = row
        before, after = json.loads(old) if old else {}, json.loads(new) if new else {}
        withheld = redaction.withheld((record, record_id), self._sites.get(chain), before, after)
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
            self._document(record, old, before, withheld),
            self._document(record, new, after, withheld),
            "" if not reason_id else WITHHELD if withheld.reason else self._reasons[reason_id],
            seal,
        )

    def _document(self, record: str, stored: str, values: dict[str, Any], withheld: Withheld) -> str:
        """The stored text itself where nothing in it is withheld or typed."""
        changed: dict[str, Any] = {}
        for name in (withheld.names | text_fields(record)) & values.keys():
            if (value := values[name]) is None and not withheld.whole_record:
                continue
            changed[name] = WITHHELD if name in withheld.names else self._scope.texts([value])[value]
        return json.dumps(values | changed, ensure_ascii=False) if changed else stored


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
