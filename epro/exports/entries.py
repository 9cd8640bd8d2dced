"""The audit trail as it may leave the system: without identity, links or text that the study withholds."""

import json
from collections.abc import Iterator
from functools import cache

from django.apps import apps

from epro.audit.actors import Actor
from epro.audit.models import Entry, FreeText
from epro.exports.records import CodedEntry
from epro.exports.scope import WITHHELD, Scope

_NEVER_EXPORTED = frozenset({"public_id", "digest"})
# Any other field that points to typed text is withheld, whatever the study allows.
_TEXT_ANSWER = ("answer", "text_id")
_STORED = (
    *("number", "at", "actor_kind", "actor_id", "actor_name", "action"),
    *("subject", "subject_id", "old", "new", "reason_id", "seal"),
)


def name_of(actor: Actor) -> str:
    """The trail knows staff as `Name <address>`. The address stays behind."""
    if actor.kind == "patient":
        return "patient"
    return actor.name.rsplit(" <", 1)[0] if actor.kind == "staff" else actor.name


def entries_of(scope: Scope, chain: str) -> Iterator[CodedEntry]:
    entries = Entry.objects.filter(chain=chain).order_by("number")
    reasons = scope.texts(entries.exclude(reason=None).values_list("reason_id", flat=True))
    rows = entries.values_list(*_STORED)
    for number, at, kind, actor_id, name, action, record, record_id, old, new, reason_id, seal in rows:
        reason = "" if not reason_id else WITHHELD if record == "identity" else reasons[reason_id]
        yield CodedEntry(
            chain,
            number,
            at,
            kind,
            actor_id,
            name_of(Actor(kind, actor_id, name)),
            action,
            record,
            record_id,
            _without_secrets(scope, record, old),
            _without_secrets(scope, record, new),
            reason,
            seal,
        )


@cache
def _hidden_fields(record: str) -> frozenset[str]:
    return _NEVER_EXPORTED | {
        field.attname
        for model in apps.get_models()
        if model._meta.model_name == record
        for field in model._meta.fields
        if field.related_model is FreeText
    }


def _without_secrets(scope: Scope, record: str, document: str) -> str:
    if not document:
        return document
    values = json.loads(document)
    hidden = [name for name in _hidden_fields(record) if values.get(name) is not None]
    for name in hidden:
        value = values[name]
        values[name] = scope.texts([value])[value] if (record, name) == _TEXT_ANSWER else WITHHELD
    return json.dumps(values, ensure_ascii=False) if hidden else document
