"""Personal links: unguessable, repeatable, and absent from any database dump."""

import hmac
import re
import secrets
from base64 import b32encode

from django.conf import settings
from django.db.models import QuerySet

from epro.audit.trail import Trail
from epro.studies.models import Link, Participant

# Letters and digits only, because mail and text apps cut links at punctuation.
_TOKEN = re.compile(r"([a-z2-7]{10})([a-z2-7]{26})")


def _letters(data: bytes, length: int) -> str:
    return b32encode(data).decode().lower()[:length]


def _secret(public_id: str) -> str:
    return _letters(hmac.digest(settings.EPRO_LINK_KEY.encode(), public_id.encode(), "sha256"), 26)


def issue_link(trail: Trail, participant: Participant) -> Link:
    link = Link(
        participant=participant, public_id=_letters(secrets.token_bytes(10), 10), created_at=trail.now
    )
    return trail.add("link.issued", link)


def working_links() -> QuerySet[Link]:
    return Link.objects.filter(revoked_at=None).exclude(participant__status__in=Participant.ENDED)


def link_url(participant: Participant) -> str | None:
    link = working_links().filter(participant=participant).first()
    return f"{settings.EPRO_BASE_URL}/p/{link.public_id}{_secret(link.public_id)}" if link else None


def find_link(token: str) -> Link | None:
    match = _TOKEN.fullmatch(token.lower())
    if not match or not hmac.compare_digest(match[2], _secret(match[1])):
        return None
    return working_links().filter(public_id=match[1]).first()
