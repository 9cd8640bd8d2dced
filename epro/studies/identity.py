"""A participant's name and addresses."""

from dataclasses import asdict, dataclass, replace

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from epro.audit.trail import Trail
from epro.errors import Refused
from epro.studies.models import Identity, Participant
from epro.studies.phones import mobile_number

LONGEST_DETAIL = 254
# For select_related() on participants, so that a list of names takes one query.
WITH_IDENTITY = ("identity__name", "identity__email", "identity__phone", "identity__nickname")


@dataclass(frozen=True)
class Contact:
    name: str = ""
    email: str = ""
    phone: str = ""
    nickname: str = ""


def contact_of(participant: Participant) -> Contact:
    """Whoever asks: to show it, use `Reader.contact`. Erased details are empty."""
    identity = participant.identity
    rows = (identity.name, identity.email, identity.phone, identity.nickname)
    return Contact(*(row.text if row else "" for row in rows))


def nickname_of(participant: Participant) -> str:
    """For the participant's own pages and messages."""
    row = participant.identity.nickname
    return row.text if row else ""


def check_contact(contact: Contact) -> None:
    for label, text in asdict(contact).items():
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
        if text.strip() != before[label]
    }
    if identity:
        trail.change("identity.changed", identity, reason="", **changed)
    else:
        identity = trail.add("identity.recorded", Identity(participant=participant, **changed))
    participant.identity = identity
