"""The messages that staff may see, among them those that stayed here for want of a server to send them."""

from collections.abc import Iterable

from django.db.models import Q, QuerySet

from epro.audit.actors import Actor
from epro.reminders.letters import Letter, letter_of
from epro.reminders.models import Message
from epro.studies.access import Right, sites_of
from epro.studies.models import Site, Study

__all__ = ["Letter", "letter_of", "mailbox_of", "messages_at"]


def messages_at(sites: Iterable[Site]) -> QuerySet[Message]:
    """One about a participant belongs to the participant's site. A digest is about no one."""
    return Message.objects.filter(Q(participant__site__in=sites) | Q(participant=None, site__in=sites))


def mailbox_of(actor: Actor, study: Study) -> QuerySet[Message]:
    """Newest first, from the sites where the actor may see identity."""
    return (
        messages_at(sites_of(actor, study, Right.SEE_IDENTITY))
        .filter(status=Message.Status.MAILBOX)
        .select_related("participant__site", "site", "address", "staff")
        .order_by("-created_at", "-pk")
    )
