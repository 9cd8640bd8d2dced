"""Putting due reminders into the outbox."""

from collections import defaultdict
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery

from epro.audit.statements import Lookup
from epro.reminders.addresses import route_of
from epro.reminders.models import Message, Reminder
from epro.reminders.nudging import DiaryDay, to_nudge
from epro.reminders.planning import STILL_CURRENT, batches, lock
from epro.responses.models import Assessment
from epro.schedule.reminding import TOGETHER
from epro.studies.models import Link, Participant, Study, WordingPack

# How long a reminder that cannot go is left alone, so that such reminders do not burden every tick.
LOOK_AGAIN = timedelta(minutes=5)
_HAS_WORDING = Exists(
    WordingPack.objects.filter(
        questionnaire__study=OuterRef("participant__study"),
        questionnaire__instrument=OuterRef("assessment__instrument"),
        language=OuterRef("participant__language"),
        approved_at__isnull=False,
    )
)
_HAS_LINK = Exists(Link.objects.filter(participant=OuterRef("participant"), revoked_at=None))
_ANSWERABLE = Reminder.objects.filter(
    STILL_CURRENT,
    _HAS_WORDING,
    _HAS_LINK,
    participant__status__in=Participant.ANSWERING,
    participant__study__status=Study.Status.LIVE,
)
_ANSWERABLE_IN = Lookup(lambda message_id: _ANSWERABLE.filter(message=message_id))


def wanted_reminders(now: datetime) -> QuerySet[Reminder]:
    """Those whose form can be answered now."""
    return _ANSWERABLE.filter(closes_at__gt=now)


def reminder_is_wanted(message: Message, now: datetime) -> bool:
    """If not, its reminders go back to waiting, in case the obstacle is gone before the window is."""
    assert message.participant, "a reminder goes to a participant"
    if route_of(message.participant) and any(each.closes_at > now for each in _ANSWERABLE_IN.all(message.pk)):
        return True
    with transaction.atomic():
        own = Reminder.objects.filter(message=message)
        own.filter(pk__in=lock(own)).update(message=None, due_at=now + LOOK_AGAIN)
    return False


def unsent(now: datetime) -> Q:
    """What a new message takes along: all that is nearly due, and all that an outage has held up."""
    return Q(message=None, due_at__lte=now + TOGETHER) | Q(message__status=Message.Status.PENDING)


def queue_reminders(*, now: datetime) -> int:
    """One message for each participant with anything due. Returns how many were queued."""
    due = Reminder.objects.filter(message=None, due_at__lte=now).values_list("participant_id", flat=True)
    return sum(_queue(ids, now) for ids in batches(sorted(set(due))))


@transaction.atomic
def _queue(participant_ids: list[int], now: datetime) -> int:
    # A second tick waits for these rows, and then finds that they are no longer due.
    locked = lock(Reminder.objects.filter(participant__in=participant_ids))
    wanted = wanted_reminders(now).filter(unsent(now), pk__in=locked).select_related("assessment")
    together: dict[int, list[Reminder]] = defaultdict(list)
    for reminder in wanted.order_by("pk"):
        together[reminder.participant_id].append(reminder)
    first_due = {
        each.participant_id: each.pk
        for reminders in together.values()
        for each in reversed(reminders)
        if not each.message_id and each.due_at <= now
    }
    related = Participant.objects.select_related("identity__email", "identity__phone", "preference")
    participants = related.in_bulk(first_due)
    routes = {pk: route for pk in first_due if (route := route_of(participants[pk]))}
    going = [reminder for pk in routes for reminder in together[pk]]
    days = {
        DiaryDay(each.participant_id, each.assessment.instrument, each.assessment.due_on)
        for each in going
        if each.assessment.kind == Assessment.Kind.DIARY
    }
    nudged = to_nudge(days, participants, now)
    messages = Message.objects.bulk_create(
        Message(
            key=f"reminder:{first_due[pk]}:{now:%Y%m%dT%H%M%S}",
            kind=Message.Kind.NUDGE if pk in nudged else _kind(together[pk]),
            channel=route.channel,
            study_id=participants[pk].study_id,
            site_id=participants[pk].site_id,
            participant_id=pk,
            address_id=route.address.pk,
            created_at=now,
            due_at=now,
        )
        for pk, route in routes.items()
    )
    # An older message that loses its reminders here is dropped when its turn comes.
    newest = Message.objects.filter(
        participant=OuterRef("participant"), pk__in=[each.pk for each in messages]
    )
    Reminder.objects.filter(pk__in=[each.pk for each in going]).update(message=Subquery(newest.values("pk")))
    Reminder.objects.filter(pk__in=locked, message=None, due_at__lte=now).update(due_at=now + LOOK_AGAIN)
    return len(messages)


def _kind(reminders: list[Reminder]) -> Message.Kind:
    kinds = {each.kind for each in reminders}
    return next(
        (kind for kind in (Message.Kind.UNSENT, Message.Kind.CLOSING) if kind in kinds), Message.Kind.OPENING
    )
