"""The database triggers that make the trail append-only. Migrations run these statements."""

from django.db.backends.base.base import BaseDatabaseWrapper

_MESSAGE = "'The audit trail cannot be changed'"
_CREATE = {
    "sqlite": [
        f"CREATE TRIGGER audit_entry_no_{verb} BEFORE {verb} ON audit_entry "
        f"BEGIN SELECT RAISE(ABORT, {_MESSAGE}); END"
        for verb in ("update", "delete")
    ],
    "postgresql": [
        "CREATE OR REPLACE FUNCTION audit_refuse() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN RAISE EXCEPTION {_MESSAGE} USING ERRCODE = 'integrity_constraint_violation'; END $$",
        *(
            f"CREATE TRIGGER audit_entry_no_{verb} BEFORE {verb} ON audit_entry "
            "EXECUTE FUNCTION audit_refuse()"
            for verb in ("update", "delete", "truncate")
        ),
    ],
}
_LIST = {
    "sqlite": "SELECT name FROM sqlite_master WHERE type = 'trigger' AND tbl_name = 'audit_entry'",
    "postgresql": "SELECT tgname FROM pg_trigger WHERE tgrelid = 'audit_entry'::regclass "
    "AND NOT tgisinternal AND tgenabled <> 'D'",
}


def _present(connection: BaseDatabaseWrapper) -> set[str]:
    with connection.cursor() as cursor:
        cursor.execute(_LIST[connection.vendor])
        return {name for (name,) in cursor.fetchall()}


def triggers_in_place(connection: BaseDatabaseWrapper) -> bool:
    return {"audit_entry_no_update", "audit_entry_no_delete"} <= _present(connection)


def create_triggers(connection: BaseDatabaseWrapper) -> None:
    with connection.cursor() as cursor:
        for statement in _CREATE[connection.vendor]:
            cursor.execute(statement)


def drop_triggers(connection: BaseDatabaseWrapper) -> None:
    table = " ON audit_entry" if connection.vendor == "postgresql" else ""
    for name in _present(connection):
        with connection.cursor() as cursor:
            cursor.execute(f"DROP TRIGGER {name}{table}")
