"""The database schema at a given set of migrations, and migrating forward from it."""

from collections.abc import Collection
from typing import Any

from django.apps import apps
from django.core.management.sql import emit_post_migrate_signal
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from epro.backups.manifest import Migration

# Staff sessions, and counters of failed sign-ins. A backup must not sign anyone in.
LEFT_OUT = {"django_session", "studies_cacheentry"}


def applied_migrations() -> set[Migration]:
    return set(MigrationRecorder(connection).applied_migrations())


class Schema:
    def __init__(self, migrations: Collection[Migration]) -> None:
        self._loader = loader = MigrationLoader(None, replace_migrations=False)
        self.migrations = set(migrations)
        self.unknown = sorted(".".join(key) for key in self.migrations - set(loader.graph.nodes))
        # Django would choose between a squashed migration and its parts by this database, not the backup's.
        for key, squashed in loader.replacements.items():
            if self.migrations.issuperset(squashed.replaces):
                loader.graph.remove_replaced_nodes(key, squashed.replaces)
                self.migrations.add(key)
            else:
                loader.graph.remove_replacement_node(key, squashed.replaces)
        self._nodes = sorted(self.migrations & set(loader.graph.nodes))

    def models(self) -> dict[str, type[Model]]:
        """By table name."""
        found = self._loader.project_state(self._nodes).apps.get_models(include_auto_created=True)
        stored = {each._meta.db_table: each for each in found if each._meta.managed and not each._meta.proxy}
        return {name: stored[name] for name in sorted(stored.keys() - LEFT_OUT)}

    def build(self) -> None:
        """Give a database that holds no data exactly these tables."""
        applied = applied_migrations()
        if applied == self.migrations:
            return
        _drop_tables()
        executor = MigrationExecutor(connection, _settle)
        executor.loader = self._loader
        whole = executor.migration_plan(self._loader.graph.leaf_nodes(), clean_start=True)
        plan = [(step, False) for step, _ in whole if (step.app_label, step.name) in self.migrations]
        executor.migrate(self._nodes, plan=plan)


def migrate_forward() -> int:
    """Returns the number of migrations that were needed."""
    executor = MigrationExecutor(connection, _settle)
    targets = executor.loader.graph.leaf_nodes()
    if plan := executor.migration_plan(targets):
        executor.migrate(targets, plan=plan)
    emit_post_migrate_signal(0, False, connection.alias)
    return len(plan)


def _settle(step: str, *details: Any) -> None:
    """All migrations share one transaction, in which PostgreSQL alters no table with checks outstanding."""
    if step == "apply_success" and connection.vendor == "postgresql":
        connection.check_constraints()


def _drop_tables() -> None:
    ours = ("django_", *(f"{app.label}_" for app in apps.get_app_configs()))
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for name in connection.introspection.table_names(cursor):
            if name.startswith(ours):
                cursor.execute(f"DROP TABLE {connection.ops.quote_name(name)}{cascade}")
