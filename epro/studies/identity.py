"""A participant's name and addresses."""

import unicodedata
from dataclasses import asdict, dataclass, replace

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from epro.audit.trail import Trail
from epro.errors import Refused
from epro.studies.models import Identity, Participant
from epro.studies.phones import mobile_number

LONGEST_DETAIL = 254
LONGEST_NICKNAME = 30
# Unicode's control characters, and its line and paragraph separators.
_NOT_IN_A_LINE = ("Cc", "Zl", "Zp")
# For select_related() on participants, so that a list of names takes one query.
WITH_IDENTITY = ("identity__name", "identity__email", "identity__phone", "identity__nickname")


@dataclass(frozen=True)
class Contact:
    name: str = ""
    email: str = ""
    phone: str = ""
    # Storing None keeps the present one, so that a caller who knows of no nickname wipes none. "" removes it.
    nickname: str | None = None


def contact_of(participant: Participant) -> Contact:
    """Whoever asks: to show it, use `Reader.contact`. Erased details are empty, and no nickname is None."""
    identity = participant.identity
    name, email, phone = (row.text if row else "" for row in (identity.name, identity.email, identity.phone))
    return Contact(name, email, phone, nickname_of(participant) or None)


def nickname_of(participant: Participant) -> str:
    """For the participant's own pages and messages."""
    row = participant.identity.nickname
    return row.text if row else ""


def check_contact(contact: Contact) -> None:
    nickname = (contact.nickname or "").strip()
    if len(nickname) > LONGEST_NICKNAME or any(unicodedata.category(c) in _NOT_IN_A_LINE for c in nickname):
        raise Refused(f"The nickname must be one line of at most {LONGEST_NICKNAME} characters.")
    for label, text in {"name": contact.name, "email": contact.email, "phone": contact.phone}.items():
        if len(text) > LONGEST_DETAIL or any(character in text for character in "\r\n\0"):
            raise Refused(f"The {label} must be one line of at most {LONGEST_DETAIL} characters.")
    if email := contact.email.strip():
        try:
            validate_email(email)
        except ValidationError:
            raise Refused(f"“{email}” is not an e-mail address.") from None


def store_contact(trail: Trail, participant: Participant, contact: Contact) -> None:
    check_contact(contact)
    if participant.channel == Participant.Channel.SMS:
        contact = replace(contact, phone=mobile_number(contact.phone, participant.site.country))
    identity = Identity.objects.filter(participant=participant).first()
    before = asdict(contact_of(participant) if identity else Contact())
    changed = {
        f"{label}_id": trail.free_text(text).pk if text.strip() else None
        for label, text in asdict(contact).items()
        if text is not None and text.strip() != (before[label] or "")
    }
    if identity:
        trail.change("identity.changed", identity, reason="", **changed)
    else:
        identity = trail.add("identity.recorded", Identity(participant=participant, **changed))
    participant.identity = identity
