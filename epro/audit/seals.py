"""The keyed hashes of the trail. Stored trails depend on these exact bytes."""

import hmac
import json
from datetime import UTC

from django.conf import settings

from epro.audit.models import Entry


def _keyed(*parts: object) -> str:
    return hmac.digest(settings.EPRO_AUDIT_KEY.encode(), json.dumps(parts).encode(), "sha256").hex()


def text_digest(salt: str, text: str) -> str:
    return _keyed("text", salt, text)


def seal(entry: Entry, previous: str) -> str:
    return _keyed(
        "entry",
        previous,
        entry.chain,
        entry.number,
        entry.at.astimezone(UTC).isoformat(),
        entry.study_id,
        entry.participant_id,
        entry.actor_kind,
        entry.actor_id,
        entry.actor_name,
        entry.action,
        entry.subject,
        entry.subject_id,
        entry.old,
        entry.new,
        entry.reason_id,
    )
