"""The audit trail as it may leave the system: without identity, secrets, or withheld text and arms."""

import json
from collections.abc import Iterator
from functools import cache

from epro.audit.actors import Actor
from epro.audit.models import Entry
from epro.audit.secrecy import ARM, is_secret, tells_arm, text_fields
from epro.exports.records import CodedEntry
from epro.exports.scope import WITHHELD, Scope
from epro.studies.access import Right, participants_of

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

    @cache
    def sees_arm() -> bool:
        unblinded = participants_of(scope.actor, scope.study, Right.SEE_ARM)
        return unblinded.filter(pk__in=entries.order_by().values("participant_id")).exists()

    rows = entries.values_list(*_STORED)
    for number, at, kind, actor_id, name, action, record, record_id, old, new, reason_id, seal in rows:
        blind = tells_arm(record, old, new) and not sees_arm()
        reason = "" if not reason_id else WITHHELD if blind or record == "identity" else reasons[reason_id]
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
            _without_secrets(scope, record, old, blind),
            _without_secrets(scope, record, new, blind),
            reason,
            seal,
        )


def _without_secrets(scope: Scope, record: str, document: str, blind: bool) -> str:
    if not document:
        return document
    values = json.loads(document)
    hidden = [
        name
        for name, value in values.items()
        if (blind and name == ARM) or (value is not None and (is_secret(name) or name in text_fields(record)))
    ]
    for name in hidden:
        value = values[name]
        values[name] = scope.texts([value])[value] if (record, name) == _TEXT_ANSWER else WITHHELD
    return json.dumps(values, ensure_ascii=False) if hidden else document
