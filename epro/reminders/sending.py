"""Sending one message: claim it, check that it is still wanted, send it, mark it."""

import logging
import traceback
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import F, QuerySet

from epro.reminders.channels import CHANNELS, Outcome, Result
from epro.reminders.kinds import KINDS
from epro.reminders.letters import letter_of
from epro.reminders.models import Attempt, Message

logger = logging.getLogger(__name__)

# Longer than a whole conversation with a mail server that is as slow as EMAIL_TIMEOUT allows.
LEASE = timedelta(minutes=5)
WAITS = tuple(timedelta(minutes=minutes) for minutes in (1, 2, 4, 8, 15, 30))


def due_messages(now: datetime) -> QuerySet[Message]:
    return Message.objects.filter(status=Message.Status.PENDING, due_at__lte=now)


def send_message(*, message_id: int, now: datetime) -> Outcome | None:
    """None if the message is finished, waiting for a retry, or in another sender's hands."""
    if not (attempt := _claim(message_id, now)):
        return None
    try:
        result = _send(attempt.message, now)
    except Exception as error:
        # The error's own text is left out, because it may quote the address or the link.
        logger.error("Message %s:\n%s", message_id, "".join(traceback.format_tb(error.__traceback__)))
        result = Result(Outcome.DEFERRED, f"Unexpected error ({type(error).__name__}).")
    _mark(attempt, result, now)
    if result.outcome in (Outcome.DEFERRED, Outcome.FAILED):
        logger.warning("Message %s was not sent. %s", message_id, result.detail)
    return result.outcome


@transaction.atomic
def _claim(message_id: int, now: datetime) -> Attempt | None:
    claimable = due_messages(now).filter(pk=message_id)
    if not claimable.update(due_at=now + LEASE, attempt_count=F("attempt_count") + 1):
        return None
    message = Message.objects.select_related("participant__site", "staff", "alert").get(pk=message_id)
    return Attempt.objects.create(message=message, number=message.attempt_count, at=now)


def _send(message: Message, now: datetime) -> Result:
    if not KINDS[message.kind].is_wanted(message, now):
        return Result(Outcome.DROPPED)
    if message.participant and not message.staff_id:
        address = message.participant.identity.email
        if not address:
            return Result(Outcome.DROPPED)
        if address.pk != message.address_id:
            Message.objects.filter(pk=message.pk).update(address=address)
        message.address = address
    return CHANNELS[message.channel](message, letter_of(message))


@transaction.atomic
def _mark(attempt: Attempt, result: Result, now: datetime) -> None:
    Attempt.objects.filter(pk=attempt.pk).update(outcome=result.outcome, detail=result.detail)
    message = Message.objects.filter(pk=attempt.message_id)
    if result.outcome != Outcome.SENT:
        # A sender that has lost its lease leaves the message to the one that took over.
        message = message.filter(attempt_count=attempt.number, status=Message.Status.PENDING)
    if result.outcome == Outcome.DEFERRED:
        message.update(due_at=now + WAITS[min(attempt.number, len(WAITS)) - 1])
    else:
        message.update(status=Message.Status(result.outcome.value), finished_at=now)
