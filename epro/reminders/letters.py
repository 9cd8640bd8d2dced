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
    context = KINDS[message.kind].context(message)
    if message.staff:
        subject, body = _render(message.kind, ("subject", "body"), "en", context)
        return Letter(message.staff.email, subject, body + "\n")
    assert message.participant, "a message goes to a member of staff or to a participant"
    to, language = str(message.address or ""), message.participant.language
    if message.channel == Message.Channel.SMS:
        subject, text = _render("reminder", ("subject", "text"), language, context)
        return Letter(to, subject, text)
    subject, body = _render("reminder", ("subject", "body"), language, context)
    return Letter(to, subject, body + "\n", str(context["stop_link"]))


def _render(name: str, parts: tuple[str, ...], language: str, context: dict[str, object]) -> list[str]:
    with translation.override(language):
        return [render_to_string(f"reminders/{name}_{part}.txt", context).strip() for part in parts]
