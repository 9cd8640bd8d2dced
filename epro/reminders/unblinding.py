"""Telling a study's managers, who appoint interviewers, that one has been unblinded."""

from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet

from epro.reminders.models import Message
from epro.responses.models import Alert
from epro.studies.access import Right, granting
from epro.studies.models import Membership


def _managers(study_id: int) -> QuerySet[Membership]:
    return Membership.objects.filter(
        granting(Right.MANAGE_STUDY), study=study_id, revoked_at=None, staff__is_active=True
    )


def queue_unblindings(*, now: datetime) -> int:
    """Whether or not the site has acknowledged its alert, which appoints nobody."""
    due = Alert.objects.filter(managers_due_at__lte=now)
    return sum(_queue(due.filter(pk=pk), now) for pk in due.order_by("pk").values_list("pk", flat=True))


@transaction.atomic
def _queue(due: QuerySet[Alert], now: datetime) -> int:
    # A second tick waits for this row, and then finds that it is no longer due.
    if not (alert := due.select_for_update(of=["self"], no_key=True).select_related("participant").first()):
        return 0
    participant = alert.participant
    reports = participant.unblindings.count()
    messages = [
        Message(
            key=f"unblinding:{alert.pk}:{staff_id}:{reports}",
            kind=Message.Kind.UNBLINDING,
            study_id=participant.study_id,
            site_id=participant.site_id,
            participant=participant,
            staff_id=staff_id,
            alert=alert,
            created_at=now,
            due_at=now,
        )
        for staff_id in sorted(set(_managers(participant.study_id).values_list("staff_id", flat=True)))
    ]
    due.update(managers_due_at=None)
    return len(Message.objects.bulk_create(messages, ignore_conflicts=True))


def unblinding_is_wanted(message: Message, now: datetime) -> bool:
    return _managers(message.study_id or 0).filter(staff=message.staff).exists()
