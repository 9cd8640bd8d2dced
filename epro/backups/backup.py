"""Taking a backup. It only reads, so nobody waits for it."""

from contextlib import closing
from datetime import datetime
from pathlib import Path

from django.db import connection

import epro
from epro.audit.snapshot import snapshot
from epro.backups.archive import writing
from epro.backups.keys import KEYS, current_key, fingerprint, from_environment
from epro.backups.manifest import FORMAT, Manifest, Table
from epro.backups.rows import columns_of, last_id, read_rows
from epro.backups.schema import Schema, applied_migrations
from epro.errors import Refused


def take_backup(*, now: datetime, path: Path) -> Manifest:
    with writing(path) as file, snapshot():
        schema = _schema()
        tables = {}
        for name, model in schema.models().items():
            # A full disk must not leave the cursor open past its transaction.
            with closing(read_rows(model)) as batches:
                rows, checksum = file.add_table(name, batches)
            tables[name] = Table(
                columns=columns_of(model), rows=rows, sha256=checksum, last_id=last_id(model)
            )
        for name in KEYS:
            if not from_environment(name):
                file.add_key(name, current_key(name))
        manifest = Manifest(
            kind="epro backup",
            format=FORMAT,
            version=epro.__version__,
            taken_at=now,
            database=connection.vendor,
            migrations=sorted(schema.migrations),
            key_fingerprints={name: fingerprint(current_key(name)) for name in KEYS},
            tables=tables,
        )
        file.add_manifest(manifest)
    return manifest


def _schema() -> Schema:
    """The database's own, so that a backup can be taken between installing a release and migrating."""
    if not (applied := applied_migrations()):
        raise Refused("There is nothing to back up in this database. Check EPRO_DATA_DIR and DATABASE_URL.")
    schema = Schema(applied)
    if schema.unknown:
        raise Refused(
            f"The database has a migration that this release does not know ({schema.unknown[0]}), so a "
            "backup could miss data. Take it with the release that migrated the database."
        )
    return schema
