"""Saving and checking a backup's secret keys. Generated ones travel in it, the others by fingerprint."""

import hmac
import os
import tempfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from django.conf import settings

from epro.audit.models import Entry
from epro.audit.seals import seal
from epro.backups.archive import Reader, sync_folder
from epro.backups.manifest import Manifest
from epro.backups.rows import columns_of
from epro.errors import Refused

AUDIT_KEY = "EPRO_AUDIT_KEY"
# Each key's Django setting, and what is lost with it.
KEYS = {
    "EPRO_SECRET_KEY": ("SECRET_KEY", "invitations and password links stop working"),
    AUDIT_KEY: (AUDIT_KEY, "the audit trail and signatures cannot be verified, and second factors fail"),
    "EPRO_LINK_KEY": ("EPRO_LINK_KEY", "every patient's link and PIN stops working"),
}


def current_key(name: str) -> str:
    return str(getattr(settings, KEYS[name][0]))


def from_environment(name: str) -> bool:
    return bool(os.environ.get(name))


def fingerprint(key: str) -> str:
    return hmac.digest(key.encode(), b"epro backup", "sha256").hex()[:16]


def sealed_with_another_key(manifest: Manifest) -> bool:
    """A shell that lacks the site's keys generates its own, and would back those up instead."""
    table = manifest.tables.get(Entry._meta.db_table)
    # Before an upgrade is migrated, today's model may not fit the table.
    if not table or table.columns != columns_of(Entry):
        return False
    first = Entry.objects.order_by("pk").filter(number=1).first()
    return first is not None and seal(first, "") != first.seal


def match_keys(backup: Reader, without: Collection[str]) -> tuple[dict[str, str], list[str]]:
    """The keys to take from the backup, and the names of those given up. Refuses any other difference."""
    taken, lost, problems = {}, [], []
    for name, (_, loss) in KEYS.items():
        wanted, packed = backup.manifest.key_fingerprints.get(name), backup.key(name)
        if wanted is None or (packed is not None and fingerprint(packed) != wanted):
            raise backup.damaged(f"the fingerprint of {name} is missing or wrong")
        if fingerprint(current_key(name)) == wanted:
            continue
        if packed and not from_environment(name):
            taken[name] = packed
        elif name in without:
            lost.append(name)
        else:
            state = "does not match the backup's" if from_environment(name) else "is not set"
            source = f"`unzip -p {backup.path} keys/{name}`" if packed else "the old server's environment"
            problems.append(f"{name} {state}. Set it from {source}. Without it, {loss}.")
    if problems:
        advice = "Nothing was restored. If a key is lost for good, pass --without-key and its name."
        raise Refused("\n".join([*problems, advice]))
    return taken, lost


@contextmanager
def adopting(keys: Mapping[str, str]) -> Iterator[None]:
    """Put keys in the data folder and to use, and put the earlier ones back if the block fails."""
    with ExitStack() as undo:
        for name, key in keys.items():
            earlier = current_key(name)
            # Another database may have been using this folder.
            kept = _store(f"{name}.replaced-{fingerprint(earlier)}", earlier)
            undo.callback(kept.unlink)
            undo.callback(_use, name, earlier)
            _use(name, key)
        yield
        undo.pop_all()


def _use(name: str, key: str) -> None:
    _store(name, key)
    setattr(settings, KEYS[name][0], key)


def _store(name: str, key: str) -> Path:
    folder = Path(settings.EPRO_DATA_DIR, "keys")
    folder.mkdir(mode=0o700, exist_ok=True)
    with tempfile.NamedTemporaryFile("w", dir=folder, delete=False) as draft:
        draft.write(key)
        draft.flush()
        os.fsync(draft.fileno())
    os.replace(draft.name, folder / name)
    sync_folder(folder)
    return folder / name
