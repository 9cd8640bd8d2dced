"""Writing a change and its audit entry together."""

import json
import secrets
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, TypeVar

from django.db import transaction

from epro.audit.actors import Actor
from epro.audit.models import Audited, Chain, Entry, FreeText
from epro.audit.seals import seal, text_digest
from epro.audit.statements import Lookup, execute, insert
from epro.errors import Refused

Row = TypeVar("Row", bound=Audited)
SYSTEM_CHAIN = "system"
LONGEST_TEXT = 4000
TEXT_STORED = "text.stored"
TEXT_REDACTED = "text.redacted"
TEXT_ERASED = "text.erased"
_LOCKED_CHAIN = Lookup(lambda name: Chain.objects.select_for_update().filter(name=name))


def chain_name(study_id: int | None = None, participant_id: int | None = None) -> str:
    if participant_id:
        return f"participant:{participant_id}"
    return f"study:{study_id}" if study_id else SYSTEM_CHAIN


def entry_json(values: Mapping[str, Any] | None) -> str:
    return json.dumps(values, ensure_ascii=False) if values else ""


def required_reason(reason: str) -> str:
    if not reason.strip():
        raise Refused("Give a reason.")
    return reason


@dataclass
class Trail:
    """Saves rows and collects their entries. Get one from `recording`."""

    actor: Actor
    now: datetime
    study_id: int | None = None
    participant_id: int | None = None
    entries: list[Entry] = field(default_factory=list)
    _reasons: dict[str, FreeText] = field(default_factory=dict)

    def add(self, action: str, row: Row, *, reason: str = "") -> Row:
        row.save(force_insert=True)
        self.added(action, row, reason=reason)
        return row

    def add_all(self, action: str, rows: Sequence[Row], *, reason: str = "") -> None:
        if rows:
            insert(rows)
        for row in rows:
            self.added(action, row, reason=reason)

    def added(self, action: str, row: Audited, *, reason: str = "") -> None:
        """Record a row that had to be saved first, because the chain is named after it."""
        self._note(action, str(row._meta.model_name), row.pk, None, row.snapshot(), reason)

    def change(self, action: str, row: Audited, /, *, reason: str = "", **values: object) -> bool:
        """Set fields (a relation as `name_id`), and say whether any of them differed."""
        if changed := self._set(action, row, reason, values):
            type(row)._default_manager.filter(pk=row.pk).update(**changed)
        return bool(changed)

    def change_all(self, action: str, rows: Sequence[Audited], /, **values: object) -> None:
        """As `change` for each of some rows of one model, in one query."""
        changed = [row for row in rows if self._set(action, row, "", values)]
        if changed:
            type(changed[0])._default_manager.filter(pk__in=[row.pk for row in changed]).update(**values)

    def _set(self, action: str, row: Audited, reason: str, values: Mapping[str, object]) -> dict[str, object]:
        """Changes the object and notes the entry. Returns what differed, for the caller to store."""
        if unknown := set(values) - set(row.AUDITED):
            raise TypeError(f"{type(row).__name__} does not audit {sorted(unknown)}")
        changed = {name: value for name, value in values.items() if getattr(row, name) != value}
        if changed:
            old = row.snapshot(changed)
            for name, value in changed.items():
                setattr(row, name, value)
            self._note(action, str(row._meta.model_name), row.pk, old, row.snapshot(changed), reason)
        return changed

    def event(self, action: str, details: Mapping[str, Any] | None = None, *, reason: str = "") -> None:
        """Record something that changes no row, such as a download. `details` must hold no identity."""
        self._note(action, "", None, None, details, reason)

    def free_text(self, text: str) -> FreeText:
        text = text.strip()
        if len(text) > LONGEST_TEXT or "\0" in text:
            raise Refused(f"Text must be plain and at most {LONGEST_TEXT:,} characters long.")
        salt = secrets.token_hex(16)
        row = FreeText.objects.create(
            study_id=self.study_id,
            participant_id=self.participant_id,
            text=text,
            salt=salt,
            digest=text_digest(salt, text),
        )
        self._note(TEXT_STORED, "freetext", row.pk, None, {"digest": row.digest}, "")
        return row

    def erase(self, row: FreeText) -> None:
        FreeText.objects.filter(pk=row.pk).update(text="", salt="", erased_at=self.now)
        self._note(TEXT_ERASED, "freetext", row.pk, None, None, "")

    def redact(self, row: FreeText, text: str) -> None:
        """Store what is left of it. The row keeps its first digest, which signatures cover."""
        row.text, row.salt = text, secrets.token_hex(16)
        FreeText.objects.filter(pk=row.pk).update(text=text, salt=row.salt)
        self._note(TEXT_REDACTED, "freetext", row.pk, None, {"digest": text_digest(row.salt, text)}, "")

    def _note(
        self,
        action: str,
        subject: str,
        subject_id: int | None,
        old: Mapping[str, Any] | None,
        new: Mapping[str, Any] | None,
        reason: str,
    ) -> None:
        if reason.strip() and reason not in self._reasons:
            self._reasons[reason] = self.free_text(reason)
        self.entries.append(
            Entry(
                at=self.now,
                study_id=self.study_id,
                participant_id=self.participant_id,
                actor_kind=self.actor.kind,
                actor_id=self.actor.id,
                actor_name=self.actor.name,
                action=action,
                subject=subject,
                subject_id=subject_id,
                old=entry_json(old),
                new=entry_json(new),
                reason_id=self._reasons[reason].pk if reason.strip() else None,
            )
        )


@contextmanager
def recording(
    *, actor: Actor, now: datetime, study_id: int | None = None, participant_id: int | None = None
) -> Iterator[Trail]:
    """One transaction on the participant's chain, else the study's, else the system's."""
    with transaction.atomic():
        trail = Trail(actor, now, study_id, participant_id)
        yield trail
        if trail.entries:
            _append(chain_name(study_id, participant_id), trail.entries)


def _append(name: str, entries: list[Entry]) -> None:
    chain = _LOCKED_CHAIN.find(name) or Chain.objects.select_for_update().get_or_create(name=name)[0]
    for entry in entries:
        chain.length += 1
        entry.chain, entry.number = name, chain.length
        entry.seal = chain.head = seal(entry, chain.head)
    insert(entries)
    execute("UPDATE audit_chain SET length = %s, head = %s WHERE name = %s", [chain.length, chain.head, name])
