import json
from collections.abc import Iterable
from datetime import UTC, date, datetime, time
from typing import Any, ClassVar

from django.db import models


class Audited(models.Model):
    """A row whose AUDITED fields change only through a Trail, so that replaying the trail rebuilds them."""

    # Whose chain records it ("participant", "study" or "system"), and the lookup that leads to that owner.
    CHAIN: ClassVar[tuple[str, str]]
    # Made by `epro.audit.sensitivity.audited`, which says who may read each field.
    AUDITED: ClassVar[tuple[str, ...]]
    # For a record that holds or may repeat an answer: the lookup that leads to the questionnaire's id.
    INSTRUMENT: ClassVar[str] = ""

    class Meta:
        abstract = True

    def snapshot(self, fields: Iterable[str] | None = None) -> dict[str, Any]:
        return values_of(self, self.AUDITED if fields is None else fields)


def values_of(row: models.Model, fields: Iterable[str]) -> dict[str, Any]:
    """As the trail spells them."""
    return {name: trail_value(getattr(row, name)) for name in fields}


def trail_value(value: object) -> object:
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat()
    return value.isoformat() if isinstance(value, date | time) else value


class FreeText(models.Model):
    """Typed text, which may hold identity. The trail seals its digest, so the text itself can be erased."""

    study_id = models.BigIntegerField(null=True)
    participant_id = models.BigIntegerField(null=True, db_index=True)
    text = models.TextField()
    # Erased with the text, so that a guess cannot be tested against the digest afterwards.
    salt = models.CharField(max_length=32)
    digest = models.CharField(max_length=64)
    erased_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return "[erased]" if self.erased_at else self.text


class Chain(models.Model):
    """The end of one hash chain. Writers lock this row to append."""

    name = models.CharField(primary_key=True, max_length=40)
    length = models.PositiveIntegerField(default=0)
    head = models.CharField(max_length=64, default="")


class Entry(models.Model):
    """One change or event. Database triggers refuse to update or delete it."""

    chain = models.CharField(max_length=40)
    number = models.PositiveIntegerField()
    at = models.DateTimeField()
    study_id = models.BigIntegerField(null=True)
    participant_id = models.BigIntegerField(null=True)
    actor_kind = models.CharField(max_length=10)
    actor_id = models.BigIntegerField(null=True)
    actor_name = models.TextField()
    action = models.CharField(max_length=60)
    subject = models.CharField(max_length=40, blank=True)
    subject_id = models.BigIntegerField(null=True)
    # JSON kept as text, because PostgreSQL's jsonb would not give back the bytes that were sealed.
    old = models.TextField(blank=True)
    new = models.TextField(blank=True)
    reason = models.ForeignKey(FreeText, models.PROTECT, null=True, related_name="+", db_index=False)
    seal = models.CharField(max_length=64)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["chain", "number"], name="one_entry_per_place")]
        indexes = [
            models.Index(fields=["study_id", "id"], name="entries_of_a_study"),
            # Finds former names without reading a study's whole trail.
            models.Index(
                fields=["study_id", "subject"],
                condition=models.Q(subject="identity") | models.Q(subject="detailvalue"),
                name="entries_of_identity",
            ),
        ]

    @property
    def old_values(self) -> dict[str, Any]:
        return dict(json.loads(self.old or "{}"))

    @property
    def new_values(self) -> dict[str, Any]:
        return dict(json.loads(self.new or "{}"))
