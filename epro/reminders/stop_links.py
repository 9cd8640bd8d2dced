"""The link that stops reminders. It belongs to one address, and does not open the record."""

import hmac
import re
from base64 import b32decode, b32encode

from django.conf import settings
from django.db.models import Q

from epro.audit.models import FreeText
from epro.studies.models import Participant

_TOKEN = re.compile(r"[a-z2-7]{40}")
_ID_BYTES, _SECRET_BYTES = 8, 17


def _token(address_id: int) -> str:
    secret = hmac.digest(settings.EPRO_LINK_KEY.encode(), f"stop {address_id}".encode(), "sha256")
    return b32encode(secret[:_SECRET_BYTES] + address_id.to_bytes(_ID_BYTES)).decode().lower()


def stop_url(address_id: int) -> str:
    # Under /p/, which logs and proxies already keep to themselves.
    return f"{settings.EPRO_BASE_URL}/p/stop/{_token(address_id)}"


def find_stop_link(token: str) -> Participant | None:
    """A corrected address ends its link, so a stranger who got a message by mistake has no say."""
    token = token.lower()
    if not _TOKEN.fullmatch(token):
        return None
    address_id = int.from_bytes(b32decode(token.upper())[_SECRET_BYTES:])
    if not hmac.compare_digest(token, _token(address_id)):
        return None
    owner = FreeText.objects.filter(pk=address_id, erased_at=None).values("participant_id")
    current = Q(identity__email=address_id) | Q(identity__phone=address_id)
    return Participant.objects.filter(current, pk__in=owner).select_related("site", "preference").first()
