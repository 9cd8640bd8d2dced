"""A consistent snapshot of the database, to read from while patients keep answering."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.backends.sqlite3.base import DatabaseWrapper as SQLite


@contextmanager
def snapshot() -> Iterator[None]:
    """A transaction for reading only. It cannot be opened inside another, whose isolation is already set."""
    connection = connections[DEFAULT_DB_ALIAS]
    # Connecting resets SQLite's transaction mode, so it must happen first.
    connection.ensure_connection()
    outermost = not connection.in_atomic_block
    with ExitStack() as stack:
        with _without_the_write_lock(connection):
            stack.enter_context(transaction.atomic(durable=True))
        if outermost and connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        yield


@contextmanager
def _without_the_write_lock(connection: object) -> Iterator[None]:
    """Our SQLite transactions begin IMMEDIATE, which would hold up every patient until the export ends."""
    if not isinstance(connection, SQLite):
        yield
        return
    settings = vars(connection)
    usual, settings["transaction_mode"] = settings["transaction_mode"], "DEFERRED"
    try:
        yield
    finally:
        settings["transaction_mode"] = usual
