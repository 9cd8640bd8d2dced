"""The child process of `storing`: runs on a release's own code, and writes down what that code does."""

import os
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import django
import time_machine
from django.core.management import call_command
from django.db import connection
from django.test.utils import setup_test_environment
from django.utils import timezone

import config
import epro
from tests.releases.stored_release import Release

_KEY = "synthetic-test-key-that-protects-nothing-and-is-public-{}"
# A key is either set in the environment or carried in the backup, and both ways must keep working.
_KEYS_SET = {"EPRO_SECRET_KEY": _KEY.format("secret"), "EPRO_AUDIT_KEY": _KEY.format("audit")}
_KEYS_CARRIED = {"EPRO_LINK_KEY": _KEY.format("link")}


def main(commit, work):
    for package in (epro, config):
        assert Path(package.__file__).is_relative_to(work / "code"), f"{package} is not the release's"
    _start_django(work / "data")
    # These need Django's apps.
    from tests.releases import exports, snapshot
    from tests.releases.sample import START, build_sample

    release = Release(work / "release")
    release.folder.mkdir()
    for name, part in snapshot.PARTS.items():
        release.write_snapshot(name, part.record())
    with time_machine.travel(START, tick=False) as clock:
        facts = {
            "note": "Synthetic. Every person, answer, key and password here is made up for tests.",
            "commit": commit,
            "keys": _KEYS_SET,
            **build_sample(clock),
            "now": timezone.now().isoformat(),
        }
        facts["exports"] = exports.wanted(facts)
        call_command("backup", release.backup)
        _export_what_was_backed_up(facts["exports"], work / "exports")
    release.write_facts(facts)
    release.write_exports(work / "exports")
    release.write_snapshot("columns", exports.columns_of(exports.read_all(release.exports())))


def _start_django(data):
    (data / "keys").mkdir(parents=True)
    for name, key in _KEYS_CARRIED.items():
        (data / "keys" / name).write_text(key)
    os.environ.update(
        _KEYS_SET, DJANGO_SETTINGS_MODULE="config.settings", EPRO_DATA_DIR=str(data), EPRO_REQUIRE_MFA="0"
    )
    django.setup()
    setup_test_environment()
    call_command("migrate", verbosity=0)


def _export_what_was_backed_up(wanted, folder):
    """An export adds an audit entry. It is taken back, or the next would hold one that the backup lacks."""
    with closing(sqlite3.connect(":memory:")) as backed_up:
        connection.connection.backup(backed_up)
        for name, arguments in wanted.items():
            call_command("export", *arguments, "--out", folder / name)
            backed_up.backup(connection.connection)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
