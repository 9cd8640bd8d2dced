"""Audit entries that a data migration writes for itself, so that `epro verify` passes after an upgrade.

Released migrations call these functions, so their arguments can never change. Each takes a query set of the
migration's own historical model. That has no `CHAIN`, so the migration repeats it as `chain`.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.db import transaction
from django.db.models import Model, QuerySet
from django.utils import timezone

from epro.audit.actors import Actor
from epro.audit.batches import append_entries
from epro.audit.models import values_of
from epro.audit.seals import seal
from epro.audit.trail import entry_json
from epro.errors import Refused

UPGRADE = Actor("system", None, "Upgrade")
RECORDED, CHANGED, ADDED = "upgrade.recorded", "upgrade.changed", "upgrade.added"
_BATCH = 500
_key_given_up = ContextVar("key_given_up", default=False)

Rows = QuerySet[Any]
Values = dict[str, Any]


@transaction.atomic
def record_fields(rows: Rows, chain: tuple[str, str], fields: Sequence[str]) -> None:
    """Start to audit `fields` at the values that they have now, which a data cut then gives for any date."""
    for batch in _batches(rows):
        values = _read(batch, fields)
        _write(RECORDED, batch, chain, {pk: (each, each) for pk, each in values.items()})


@transaction.atomic
def change_rows(rows: Rows, chain: tuple[str, str], **values: object) -> None:
    """As `rows.update(**values)`, with an entry for each row that changes. Give a relation as `name_id`."""
    for batch in _batches(rows):
        before = _read(batch, list(values))
        batch.update(**values)
        changes = {}
        for pk, after in _read(batch, list(values)).items():
            if new := {name: value for name, value in after.items() if value != before[pk][name]}:
                changes[pk] = ({name: before[pk][name] for name in new}, new)
        _write(CHANGED, batch, chain, changes)


@transaction.atomic
def record_new_rows(rows: Rows, chain: tuple[str, str], fields: Sequence[str]) -> None:
    """For rows that the migration has just made. A data cut before the upgrade leaves them out."""
    for batch in _batches(rows):
        _write(ADDED, batch, chain, {pk: ({}, each) for pk, each in _read(batch, fields).items()})


@contextmanager
def audit_key_given_up(given_up: bool) -> Iterator[None]:
    """Lets a restore whose audit key is lost for good seal its migrations' entries with the new one."""
    token = _key_given_up.set(given_up)
    try:
        yield
    finally:
        _key_given_up.reset(token)


def _batches(rows: Rows) -> Iterator[Rows]:
    """By id, because a change can take a row out of the query set that found it."""
    ids = list(rows.order_by("pk").values_list("pk", flat=True).distinct())
    if ids and not _key_given_up.get():
        _require_the_trails_key(_entry_model(rows.model))
    for start in range(0, len(ids), _BATCH):
        yield rows.model._base_manager.filter(pk__in=ids[start : start + _BATCH]).order_by("pk")


def _entry_model(model: type[Model]) -> Any:
    return model._meta.apps.get_model("audit", "Entry")


def _require_the_trails_key(entry_model: Any) -> None:
    """Entries cannot be taken back, so a shell without the site's key would spoil every chain for good."""
    if not (last := entry_model.objects.order_by("pk").last()):
        return
    before = entry_model.objects.filter(chain=last.chain, number=last.number - 1).first()
    if seal(last, before.seal if before else "") != last.seal:
        raise Refused(
            "This upgrade writes to the audit trail, and EPRO_AUDIT_KEY is not the key that sealed its "
            "newest entry. Set the site's key and run it again."
        )


def _read(batch: Rows, fields: Sequence[str]) -> dict[int, Values]:
    return {row.pk: values_of(row, fields) for row in batch.all()}


def _owners(batch: Rows, chain: tuple[str, str]) -> dict[int, tuple[int | None, int | None]]:
    """By row, the ids of its study and its participant."""
    kind, lookup = chain
    if kind == "system":
        return dict.fromkeys(batch.values_list("pk", flat=True), (None, None))
    if kind == "study":
        return {pk: (study, None) for pk, study in batch.values_list("pk", lookup)}
    to_study = "study" if lookup == "pk" else f"{lookup}__study"
    return {pk: (study, owner) for pk, study, owner in batch.values_list("pk", to_study, lookup)}


def _write(
    action: str, batch: Rows, chain: tuple[str, str], changes: dict[int, tuple[Values, Values]]
) -> None:
    owners, entry_model, now = _owners(batch, chain), _entry_model(batch.model), timezone.now()
    append_entries(
        [
            entry_model(
                at=now,
                study_id=owners[pk][0],
                participant_id=owners[pk][1],
                actor_kind=UPGRADE.kind,
                actor_name=UPGRADE.name,
                action=action,
                subject=batch.model._meta.model_name,
                subject_id=pk,
                old=entry_json(old),
                new=entry_json(new),
            )
            for pk, (old, new) in changes.items()
        ]
    )
