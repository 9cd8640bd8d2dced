"""Restoring a backup. Tables, rows and later migrations are one transaction, so a failure leaves nothing."""

from collections.abc import Collection
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from django.db import DataError, IntegrityError, connection, transaction

from epro.audit.actors import Actor
from epro.audit.data_migrations import audit_key_given_up
from epro.audit.trail import recording
from epro.backups.archive import Reader, reading
from epro.backups.keys import AUDIT_KEY, adopting, match_keys
from epro.backups.manifest import Manifest
from epro.backups.rows import (
    columns_of,
    continue_ids,
    has_rows,
    load_rows,
    references_checked_afterwards,
)
from epro.backups.schema import LEFT_OUT, Schema, migrate_forward
from epro.errors import Refused

RESTORED = "backup.restored"
# A site that was started but never used has rows in these.
_NOT_DATA = {"django_migrations", "django_content_type", "auth_permission", "reminders_heartbeat", *LEFT_OUT}


@dataclass(frozen=True)
class Restored:
    manifest: Manifest
    later_migrations: int
    keys_taken: list[str]
    keys_lost: list[str]


def restore_backup(*, actor: Actor, now: datetime, path: Path, without: Collection[str] = ()) -> Restored:
    """`without` names keys that may differ from the backup's."""
    with reading(path) as backup, ExitStack() as until_committed:
        manifest = backup.manifest
        schema = Schema(manifest.migrations)
        if schema.unknown:
            raise backup.too_new(manifest.version, f"migration {schema.unknown[0]}")
        _refuse_data()
        taken, lost = match_keys(backup, without)
        backup.check_tables()
        # SQLite alters tables only with this off, and cannot turn it off inside a transaction.
        until_committed.enter_context(connection.constraint_checks_disabled())
        with transaction.atomic(durable=True):
            _keep_writers_out()
            _refuse_data()
            until_committed.enter_context(adopting(taken))
            _load(backup, schema)
            with audit_key_given_up(AUDIT_KEY in lost):
                later = migrate_forward()
            # An entry sealed with another key would spoil the chain if the right one turned up.
            if AUDIT_KEY not in lost:
                with recording(actor=actor, now=now) as trail:
                    details = {"taken_at": manifest.taken_at.isoformat(), "version": manifest.version}
                    trail.event(RESTORED, details)
    return Restored(manifest, later, list(taken), lost)


def _refuse_data() -> None:
    for table in connection.introspection.table_names():
        if table not in _NOT_DATA and has_rows(table):
            raise Refused(
                f"The database holds data (in {table}), and a restore never overwrites it. "
                "Point EPRO_DATA_DIR at a new folder, or DATABASE_URL at an empty database."
            )


def _keep_writers_out() -> None:
    """SQLite's transaction has done so already."""
    if connection.vendor == "postgresql" and (tables := connection.introspection.table_names()):
        with connection.cursor() as cursor:
            cursor.execute(f"LOCK TABLE {', '.join(map(connection.ops.quote_name, tables))}")


def _load(backup: Reader, schema: Schema) -> None:
    models, tables = schema.models(), backup.manifest.tables
    for name in sorted(models.keys() | tables.keys()):
        if name not in models or name not in tables or tables[name].columns != columns_of(models[name]):
            raise backup.damaged(f"{name} is not as the backup's migrations describe it")
    schema.build()
    try:
        with references_checked_afterwards(models):
            for name, model in models.items():
                load_rows(model, backup.batches(name))
                continue_ids(model, tables[name].last_id)
    except (DataError, IntegrityError) as error:
        # Only the first line, because the rest quotes the row.
        cause = str(error).splitlines()[0].rstrip(".")
        raise Refused(
            f"The database refused a row of {backup.path}: {cause}. Nothing was restored."
        ) from None
