"""Audited rows as they stood earlier: today's rows, with every later entry undone."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from operator import itemgetter
from typing import Any, TypeVar

from django.core.exceptions import EmptyResultSet
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Q, QuerySet
from django.db.models.base import ModelState

from epro.audit.models import Audited, Entry
from epro.audit.secrecy import fields_of

Row = TypeVar("Row", bound=Audited)
Values = tuple[Any, ...]


class Undo:
    """Reads the rows of some chains. With no `lengths` there is no cut, and it gives them as they are.

    Narrow a queryset only by fields that never change, as the database knows just today's values.
    """

    def __init__(self, lengths: Mapping[str, int] | None, chains: Iterable[str]) -> None:
        # By kind of record, and then by id.
        self.added: dict[str, set[int]] = defaultdict(set)
        self.earlier: dict[str, dict[int, dict[str, Any]]] = defaultdict(dict)
        if lengths is None:
            return
        later = Q(pk=None)
        for chain in chains:
            later |= Q(chain=chain, number__gt=lengths.get(chain, 0))
        # Newest first, so that the oldest value of a field is the one left.
        entries = Entry.objects.filter(later, subject_id__isnull=False).order_by("-number")
        rows: Iterable[Values] = entries.values_list("subject", "subject_id", "old")
        for subject, pk, old in rows:
            if old:
                self.earlier[subject].setdefault(pk, {}).update(json.loads(old))
            else:
                self.added[subject].add(pk)

    def rows(self, queryset: QuerySet[Any], names: Sequence[str]) -> list[Values]:
        """The id and then `names`, in order of id."""
        subject = queryset.model._meta.model_name
        rows = sorted(_fetched(queryset.order_by().values_list("pk", *names)), key=itemgetter(0))
        added, earlier = self.added[subject], self.earlier[subject]
        if not (added or earlier):
            return rows
        return [
            _undone(subject, row, names, earlier[row[0]]) if row[0] in earlier else row
            for row in rows
            if row[0] not in added
        ]

    def standing(self, queryset: QuerySet[Any], names: Sequence[str]) -> list[Values]:
        """As `rows`, for the answers or scores that had not been replaced."""
        if not self.earlier[queryset.model._meta.model_name]:
            return self.rows(queryset.filter(replaced_at=None), names)
        return [row[:-1] for row in self.rows(queryset, (*names, "replaced_at")) if row[-1] is None]

    def instances(self, queryset: QuerySet[Row]) -> list[Row]:
        names = queryset.model.AUDITED
        return instances_of(queryset.model, names, self.rows(queryset, names))

    def applied_to(self, rows: Iterable[Row]) -> list[Row]:
        """Those that existed, changed in place. For rows that are already read, with their relations."""
        existed = []
        for row in rows:
            subject = str(row._meta.model_name)
            if row.pk not in self.added[subject]:
                for name, value in self.earlier[subject].get(row.pk, {}).items():
                    if field := fields_of(subject).get(name):
                        setattr(row, name, field.to_python(value))
                existed.append(row)
        return existed


def _fetched(rows: QuerySet[Any, Any]) -> list[Values]:
    """On PostgreSQL, with the driver's compiled reader of times. Django's is in Python."""
    connection: Any = connections[DEFAULT_DB_ALIAS]
    if connection.vendor != "postgresql":
        return list(rows)
    try:
        sql, values = rows.query.sql_with_params()
    except EmptyResultSet:
        return []
    driver = connection.Database
    loader = driver.adapters.get_loader(driver.adapters.types["timestamptz"].oid, driver.pq.Format.TEXT)
    with connection.cursor() as cursor:
        cursor.adapters.register_loader("timestamptz", loader)
        cursor.execute(sql, values)
        return list(cursor.fetchall())


def _undone(subject: str, row: Values, names: Sequence[str], earlier: Mapping[str, Any]) -> Values:
    fields = fields_of(subject)
    values = zip(names, row[1:], strict=True)
    return row[0], *(
        fields[name].to_python(earlier[name]) if name in earlier else now for name, now in values
    )


def instances_of(model: type[Row], names: Sequence[str], rows: Iterable[Values]) -> list[Row]:
    """Made as unpickling makes them, which is several times quicker than a model's constructor."""
    keys, made = ("id", *names), []
    for row in rows:
        instance, state = model.__new__(model), ModelState()
        state.adding, state.db = False, DEFAULT_DB_ALIAS
        instance.__dict__ = dict(zip(keys, row, strict=True), _state=state)
        made.append(instance)
    return made
