"""Telling site staff that a patient has reported an event, again and again until someone has seen it."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import QuerySet

from epro.reminders.alerts import recipients
from epro.reminders.models import Message
from epro.studies.models import Occurrence


def unseen_reports() -> QuerySet[Occurrence]:
    return Occurrence.objects.filter(by_patient=True, seen_at=None)


def queue_reports(*, now: datetime) -> int:
    """The repeats, and first messages for staff who have come to the participant's site since."""
    return queue_notices(unseen_reports().select_related("participant__study__protocol_version"), now)


def queue_notices(reports: Iterable[Occurrence], now: datetime) -> int:
    """One message for each report and each of its site's staff, unless they have had it this time round."""
    messages: dict[str, Message] = {}
    staff: dict[int, list[int]] = {}
    for report in reports:
        participant = report.participant
        if participant.site_id not in staff:
            roles = recipients(participant.study_id, participant.site_id)
            staff[participant.site_id] = sorted(set(roles.values_list("staff_id", flat=True)))
        again = timedelta(hours=participant.study.protocol.alert_again_hours)
        repeat = max(0, (now - report.entered_at) // again)
        for staff_id in staff[participant.site_id]:
            key = f"report:{report.pk}:{staff_id}:{repeat}"
            messages[key] = Message(
                key=key,
                kind=Message.Kind.REPORT,
                study_id=participant.study_id,
                site_id=participant.site_id,
                participant=participant,
                staff_id=staff_id,
                created_at=now,
                due_at=now,
            )
    queued = set(Message.objects.filter(key__in=messages).values_list("key", flat=True))
    new = [message for key, message in messages.items() if key not in queued]
    # A second tick may be queueing the same ones.
    return len(Message.objects.bulk_create(new, ignore_conflicts=True))


def report_is_wanted(message: Message, now: datetime) -> bool:
    participant = message.participant
    if not participant or not unseen_reports().filter(participant=participant).exists():
        return False
    # They all read alike, so after an outage of the mail server only the newest is worth sending.
    alike = Message.objects.filter(kind=message.kind, participant=participant, staff=message.staff)
    allowed = recipients(participant.study_id, participant.site_id).filter(staff=message.staff)
    return allowed.exists() and not alike.filter(pk__gt=message.pk).exists()


def report_context(message: Message) -> dict[str, object]:
    assert message.participant, "a report is a participant's"
    # It leads to Today. The study's own address has its code, which can name a diagnosis.
    return {"link": f"{settings.EPRO_BASE_URL}/digest/{message.participant.site_id}/"}
