"""What users stored with a release opens, whole, in this one."""

import io
from functools import cache

import pytest
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from tests.releases.exports import changed_values, export_again, missing_columns, read_all
from tests.releases.stored_release import stored_releases
from tests.releases.uses import USES, record_verifies

pytestmark = pytest.mark.django_db
_exported_once = cache(export_again)


def test_the_first_release_is_stored():
    """With no stored release, every other guard would be skipped."""
    assert "9eea496" in [release.name for release in stored_releases()]


def test_a_restore_leaves_no_migration_to_apply(restored):
    executor = MigrationExecutor(connection)
    assert executor.migration_plan(executor.loader.graph.leaf_nodes()) == []


def test_the_record_verifies_against_its_checkpoint(restored):
    printed = io.StringIO()
    call_command("verify", "--checkpoint", restored.facts["checkpoint"], stdout=printed)
    assert printed.getvalue().startswith("In order")


@pytest.mark.parametrize("use", USES, ids=lambda use: use.__name__)
def test_what_was_stored_still_works(restored, use):
    use(restored.facts)
    record_verifies(restored.facts)


def test_exports_keep_every_released_column(restored):
    lost = list(missing_columns(restored.snapshot("columns"), _exported_once(restored)))
    assert not lost, "\n".join([f"Exports no longer have what {restored.name} gave:", *lost])


def test_exports_keep_every_stored_value(restored):
    changed = changed_values(restored, read_all(restored.exports()), _exported_once(restored))
    assert not changed, "\n".join([f"{len(changed)} differences from {restored.name}:", *changed[:200]])
