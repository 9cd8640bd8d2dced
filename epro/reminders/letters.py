"""What a message says."""

from dataclasses import dataclass

from django.template.loader import render_to_string
from django.utils import translation

from epro.reminders.kinds import KINDS
from epro.reminders.models import Message


@dataclass(frozen=True)
class Letter:
    to: str
    subject: str
    body: str
    # Where a mail program can stop these messages. Empty for staff.
    unsubscribe_url: str = ""


def letter_of(message: Message) -> Letter:
    """Holds an address and a personal link, so the caller must hold Right.SEE_IDENTITY to show it."""
    if message.staff:
        to, language = message.staff.email, "en"
    else:
        assert message.participant, "a message goes to a member of staff or to a participant"
        to, language = str(message.address or ""), message.participant.language
    context = KINDS[message.kind].context(message)
    with translation.override(language):
        subject, body = (
            render_to_string(f"reminders/{message.kind}_{part}.txt", context).strip()
            for part in ("subject", "body")
        )
    return Letter(to, subject, body + "\n")
