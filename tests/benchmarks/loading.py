"""Writing many rows to PostgreSQL, past the actions and the audit trail."""

from django.db import connection


def _columns(model, names):
    """The quoted columns for `names` and then for all other fields, and the defaults of those others."""
    named = [model._meta.get_field(name) for name in names]
    others = [each for each in model._meta.concrete_fields if each not in named and not each.primary_key]
    columns = ", ".join(f'"{each.column}"' for each in named + others)
    return columns, [each.get_db_prep_save(each.get_default(), connection) for each in others]


def copy_rows(model, rows):
    """`rows` are dictionaries with the same keys in the same order."""
    columns, defaults = _columns(model, rows[0])
    statement = f"COPY {model._meta.db_table} ({columns}) FROM STDIN"
    with connection.cursor() as cursor, cursor.copy(statement) as copy:
        for row in rows:
            copy.write_row([*row.values(), *defaults])


def insert_from(model, source, **expressions):
    """One row for each row of the SQL `source`, with each field as an SQL expression."""
    columns, defaults = _columns(model, expressions)
    values = ", ".join([*expressions.values(), *["%s"] * len(defaults)])
    execute(f"INSERT INTO {model._meta.db_table} ({columns}) SELECT {values} FROM {source}", defaults)


def execute(statement, values=None):
    with connection.cursor() as cursor:
        cursor.execute(statement, values)
