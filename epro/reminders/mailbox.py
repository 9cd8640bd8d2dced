"""Where messages land when there is no mail server."""

from django.db.models import QuerySet

from epro.audit.actors import Actor
from epro.reminders.letters import Letter, letter_of
from epro.reminders.models import Message
from epro.studies.access import Right, sites_of
from epro.studies.models import Study

__all__ = ["Letter", "letter_of", "mailbox_of"]


def mailbox_of(actor: Actor, study: Study) -> QuerySet[Message]:
    """Newest first, from the sites where the actor may see identity."""
    return (
        Message.objects.filter(status=Message.Status.MAILBOX)
        .filter(participant__site__in=sites_of(actor, study, Right.SEE_IDENTITY))
        .select_related("participant__site", "address", "staff")
        .order_by("-created_at", "-pk")
    )
