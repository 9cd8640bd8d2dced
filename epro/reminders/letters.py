"""What a message says."""

from dataclasses import dataclass

from django.template.loader import render_to_string
from django.utils import translation

from epro.reminders.models import Message
from epro.studies.links import link_url


@dataclass(frozen=True)
class Letter:
    to: str
    subject: str
    body: str


def letter_of(message: Message) -> Letter:
    """Holds an address and a personal link, so the caller must hold Right.SEE_IDENTITY to show it."""
    participant = message.participant
    assert participant, "every kind of message so far goes to a participant"
    # Not the site's name, which can give away a diagnosis.
    context = {"link": link_url(participant), "phone": participant.site.phone}
    with translation.override(participant.language):
        subject, body = (
            render_to_string(f"reminders/{message.kind}_{part}.txt", context).strip()
            for part in ("subject", "body")
        )
    return Letter(str(message.address or ""), subject, body + "\n")
