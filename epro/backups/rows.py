"""Reading and loading table rows on either database, in one spelling, without making model instances."""

# ruff: noqa: S608 - names come from the models and are quoted

from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection
from django.db.models import Field, Model

from epro.backups.archive import Rows

_BATCH = 1000
_TEXT = "CAST({} AS text)"
_AS_IT_IS = (
    *("AutoField", "BigAutoField", "SmallAutoField", "BooleanField", "FloatField"),
    *("IntegerField", "BigIntegerField", "SmallIntegerField"),
    *("PositiveIntegerField", "PositiveBigIntegerField", "PositiveSmallIntegerField"),
    *("CharField", "TextField", "SlugField", "FileField"),
)
# How each database selects a kind of field, so that both can take the result back as it is.
# The casts spare SQLite's driver from parsing what would only be written out again.
_SELECT = {kind: {"sqlite": "{}", "postgresql": "{}"} for kind in _AS_IT_IS} | {
    "DateTimeField": {"sqlite": _TEXT, "postgresql": "{} AT TIME ZONE 'UTC'"},
    "DateField": {"sqlite": _TEXT, "postgresql": "{}"},
    "TimeField": {"sqlite": _TEXT, "postgresql": "{}"},
    "JSONField": {"sqlite": _TEXT, "postgresql": _TEXT},
    "UUIDField": {"sqlite": "{}", "postgresql": "replace(CAST({} AS text), '-', '')"},
}


def _quoted(name: object) -> str:
    return connection.ops.quote_name(str(name))


def _fields(model: type[Model]) -> "list[Field[Any, Any]]":
    return sorted(model._meta.local_concrete_fields, key=lambda field: str(field.column))


def columns_of(model: type[Model]) -> list[str]:
    return [str(field.column) for field in _fields(model)]


def _selected(field: "Field[Any, Any]") -> str:
    stored: Any = field
    while stored.is_relation:
        stored = stored.target_field
    if (kind := stored.get_internal_type()) not in _SELECT:
        raise NotImplementedError(f"Backups have no spelling for {field}, a {kind}.")
    return _SELECT[kind][connection.vendor].format(_quoted(field.column))


def read_rows(model: type[Model]) -> Generator[Rows, None, None]:
    table, values = _quoted(model._meta.db_table), ", ".join(map(_selected, _fields(model)))
    with connection.chunked_cursor() as cursor:
        cursor.execute(f"SELECT {values} FROM {table} ORDER BY {table}.{_quoted(model._meta.pk.column)}")
        while rows := cursor.fetchmany(_BATCH):
            yield rows


def has_rows(table: str) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT 1 FROM {_quoted(table)} LIMIT 1")
        return cursor.fetchone() is not None


def load_rows(model: type[Model], batches: Iterable[Rows]) -> None:
    table, columns = _quoted(model._meta.db_table), [_quoted(name) for name in columns_of(model)]
    target = f"{table} ({', '.join(columns)})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        # Migrating fills some tables, whose ids must give way to the backup's.
        if has_rows(model._meta.db_table):
            cursor.execute(f"DELETE FROM {table}")
        if connection.vendor == "sqlite":
            for rows in batches:
                cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(columns))})", rows)
            return
        with cursor.cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for rows in batches:
                for row in rows:
                    copy.write_row(row)
        # Until autovacuum comes round, the planner would take every table for empty.
        cursor.execute(f"ANALYZE {table}")


def last_id(model: type[Model]) -> int:
    if not (field := model._meta.auto_field):
        return 0
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table])
        else:
            cursor.execute(
                "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))",
                [_quoted(table), field.column],
            )
        return int(cursor.fetchone()[0] or 0)


def continue_ids(model: type[Model], after: int) -> None:
    if not (field := model._meta.auto_field):
        return
    table = model._meta.db_table
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT max({_quoted(field.column)}) FROM {_quoted(table)}")
        last = max(after, cursor.fetchone()[0] or 0)
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last])
        else:
            cursor.execute(
                "SELECT setval(pg_get_serial_sequence(%s, %s), %s, %s)",
                [_quoted(table), field.column, max(last, 1), last > 0],
            )


@contextmanager
def references_checked_afterwards(tables: Iterable[str]) -> Iterator[None]:
    """PostgreSQL would queue a check for each row. A key that is added afterwards is checked by one join."""
    if connection.vendor == "sqlite":
        yield
        connection.check_constraints()
        return
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT conrelid::regclass::text, conname, pg_get_constraintdef(oid) FROM pg_constraint "
            "WHERE contype = 'f' AND conrelid = ANY(%s::regclass[])",
            [[_quoted(name) for name in tables]],
        )
        references = cursor.fetchall()
        for table, name, _ in references:
            cursor.execute(f"ALTER TABLE {table} DROP CONSTRAINT {_quoted(name)}")
        yield
        for table, name, definition in references:
            cursor.execute(f"ALTER TABLE {table} ADD CONSTRAINT {_quoted(name)} {definition}")
