"""A reminder that a member of staff asks for."""

import secrets
from datetime import datetime, timedelta

from django.db.models import QuerySet

from epro.audit.actors import Actor
from epro.errors import Refused
from epro.reminders.addresses import route_of, why_unreachable
from epro.reminders.models import Message, Reminder
from epro.reminders.planning import lock
from epro.reminders.queueing import reminder_is_wanted, unsent, wanted_reminders
from epro.reminders.timing import may_send_at
from epro.responses.assessments.agenda import agenda_of
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.links import working_links
from epro.studies.models import Participant

LEAST_GAP = timedelta(minutes=10)


def _messages_to(participant: Participant) -> QuerySet[Message]:
    return participant.messages.filter(staff=None)


def why_not_by_hand(participant: Participant, now: datetime) -> str:
    """What stands in the way of a reminder now, for staff to read. Empty if nothing does."""
    if not participant.is_answering:
        return "Only an active participant can be reminded."
    if why := why_unreachable(participant):
        return why
    if not working_links().filter(participant=participant).exists():
        return "Their link is revoked. Issue a new one first."
    if not agenda_of(participant, now).open:
        return "Nothing is open for them to answer."
    recent = _messages_to(participant).filter(kind=Message.Kind.BY_HAND, created_at__gt=now - LEAST_GAP)
    if recent.exclude(status__in=(Message.Status.FAILED, Message.Status.DROPPED)).exists():
        return f"A reminder was sent by hand in the last {LEAST_GAP.seconds // 60} minutes."
    return ""


def send_by_hand(*, actor: Actor, now: datetime, participant: Participant) -> Message:
    """Puts it into the outbox. In quiet hours, its `due_at` is their end."""
    with changing_participant(participant, actor=actor, now=now, right=Right.MANAGE_PARTICIPANTS) as trail:
        if why := why_not_by_hand(participant, now):
            raise Refused(why)
        message = message_to(participant, Message.Kind.BY_HAND, now)
        if message.due_at > now and not _still_open(participant, now, message.due_at):
            raise Refused("It is quiet hours for this participant, and their form closes before those end.")
        message.save()
        own = lock(Reminder.objects.filter(participant=participant))
        wanted_reminders(now).filter(unsent(now), pk__in=own).update(message=message)
        trail.event("reminder.sent_by_hand", {"message": message.pk, "channel": message.channel})
    return message


def message_to(participant: Participant, kind: Message.Kind, now: datetime) -> Message:
    """One that staff have brought about, not yet saved. In quiet hours it is due at their end."""
    route = route_of(participant)
    assert route, "an unreachable participant has been refused"
    message = Message(
        key=f"{kind}:{participant.pk}:{secrets.token_hex(8)}",
        kind=kind,
        channel=route.channel,
        study_id=participant.study_id,
        site_id=participant.site_id,
        participant=participant,
        address=route.address,
        created_at=now,
    )
    message.due_at = may_send_at(message, now)
    return message


def _still_open(participant: Participant, asked_at: datetime, now: datetime) -> bool:
    return any(due.assessment.opens_at <= asked_at for due in agenda_of(participant, now).open)


def by_hand_is_wanted(message: Message, now: datetime) -> bool:
    participant = message.participant
    assert participant, "a reminder goes to a participant"
    return reminder_is_wanted(message, now) or bool(
        route_of(participant)
        and working_links().filter(participant=participant).exists()
        and not _messages_to(participant).filter(pk__gt=message.pk).exists()
        and _still_open(participant, message.created_at, now)
    )
