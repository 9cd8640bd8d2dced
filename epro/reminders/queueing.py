"""Putting due reminders into the outbox."""

from collections import defaultdict
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet

from epro.reminders.models import Message, Reminder
from epro.reminders.planning import HAS_WORDING, STILL_CURRENT, batches
from epro.studies.links import link_url, working_links
from epro.studies.models import Participant, Study


def wanted_reminders(now: datetime) -> QuerySet[Reminder]:
    """Those whose form can be answered now, by someone who can be reached."""
    return Reminder.objects.filter(
        STILL_CURRENT,
        HAS_WORDING,
        closes_at__gt=now,
        assessment__participant__status=Participant.Status.ACTIVE,
        assessment__participant__study__status=Study.Status.LIVE,
        assessment__participant__identity__email__isnull=False,
        assessment__participant__identity__email__erased_at=None,
    ).exclude(assessment__participant__channel=Participant.Channel.NONE)


def reminder_is_wanted(message: Message, now: datetime) -> bool:
    wanted = wanted_reminders(now).filter(message=message)
    return wanted.exists() and working_links().filter(participant=message.participant).exists()


def reminder_context(message: Message) -> dict[str, object]:
    participant = message.participant
    assert participant, "a reminder goes to a participant"
    # Not the site's name, which can give away a diagnosis.
    return {"link": link_url(participant) or "[this link no longer works]", "phone": participant.site.phone}


def queue_reminders(*, now: datetime) -> int:
    """One message for each participant with anything due. Returns how many were queued."""
    due = wanted_reminders(now).filter(message=None, due_at__lte=now)
    participants = sorted(set(due.values_list("assessment__participant_id", flat=True)))
    return sum(_queue(due.filter(assessment__participant__in=ids), now) for ids in batches(participants))


@transaction.atomic
def _queue(due: QuerySet[Reminder], now: datetime) -> int:
    # A second tick waits for these rows, and then finds that they have their message.
    locked = due.select_for_update(of=["self"]).select_related("assessment__participant__identity")
    together: dict[tuple[Participant, str], list[Reminder]] = defaultdict(list)
    for reminder in locked.order_by("pk"):
        together[reminder.assessment.participant, reminder.kind].append(reminder)
    messages = Message.objects.bulk_create(
        Message(
            key=f"reminder:{reminders[0].pk}",
            kind=kind,
            study_id=participant.study_id,
            site_id=participant.site_id,
            participant=participant,
            address_id=participant.identity.email_id,
            created_at=now,
            due_at=now,
        )
        for (participant, kind), reminders in together.items()
    )
    for message, reminders in zip(messages, together.values(), strict=True):
        for reminder in reminders:
            reminder.message = message
    Reminder.objects.bulk_update([each for group in together.values() for each in group], ["message"])
    return len(messages)
