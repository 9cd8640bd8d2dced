"""The address to which a participant's messages go, or the reason why none can be sent."""

from dataclasses import dataclass

from django.conf import settings

from epro.audit.models import FreeText
from epro.reminders.models import Message
from epro.studies.models import Participant


@dataclass(frozen=True)
class Route:
    channel: Message.Channel
    address: FreeText


def route_of(participant: Participant) -> Route | None:
    """Someone who prefers texts gets e-mail instead, if they have it, while there is no text service."""
    preference = getattr(participant, "preference", None)
    if participant.channel == Participant.Channel.NONE or (preference and preference.opted_out_at):
        return None
    identity = participant.identity
    email, phone = (row if row and not row.erased_at else None for row in (identity.email, identity.phone))
    if participant.channel == Participant.Channel.SMS and phone and (settings.SMS_URL or not email):
        return Route(Message.Channel.SMS, phone)
    return Route(Message.Channel.EMAIL, email) if email else None


def why_unreachable(participant: Participant) -> str:
    """For staff to read. Empty for someone who has a route."""
    if route_of(participant):
        return ""
    preference = getattr(participant, "preference", None)
    if preference and preference.opted_out_at:
        return "They have stopped their reminders."
    if participant.channel == Participant.Channel.NONE:
        return "They are set to get no messages."
    return "They have no address to send a reminder to."


def why_undeliverable(participant: Participant) -> str:
    """As `why_unreachable`, and also for a text that would be queued with no service to take it."""
    route = route_of(participant)
    if route and route.channel == Message.Channel.SMS and not settings.SMS_URL:
        return "They have no e-mail address, and no text service is set up."
    return why_unreachable(participant)
