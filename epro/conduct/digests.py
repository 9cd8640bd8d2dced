"""Counting each site's work once a morning, for its coordinators' digest."""

from datetime import datetime

from django.db import transaction

from epro.conduct import worklist
from epro.conduct.stuck_messages import failed_to_staff
from epro.conduct.weeks_at_risk import weeks_at_risk
from epro.reminders.digest import MORNING, morning_ends, readers
from epro.reminders.models import Message, NextDigest
from epro.schedule.days import local_date
from epro.schedule.windows import ONE_DAY, instant
from epro.studies.models import Site, Study


def queue_digests(*, now: datetime) -> int:
    """Returns how many were queued. With none due, it makes one query."""
    sites = Site.objects.filter(study__status=Study.Status.LIVE).exclude(next_digest__due_at__gt=now)
    return sum(_queue(site, now) for site in sites.order_by("pk"))


def _queue(site: Site, now: datetime) -> int:
    today = local_date(now, site.time_zone)
    morning, tomorrow = (instant(day, MORNING, site.time_zone) for day in (today, today + ONE_DAY))
    coming = morning if now < morning else tomorrow
    NextDigest.objects.get_or_create(site=site, defaults={"due_at": coming})
    with transaction.atomic():
        # A second tick waits for this row, and then finds that it is no longer due.
        if not NextDigest.objects.filter(site=site, due_at__lte=now).update(due_at=coming):
            return 0
        staff = sorted(set(readers(site).values_list("staff_id", flat=True)))
        if not staff or not morning <= now < morning_ends(site, now):
            return 0
        if not any((counts := _counts(site, now)).values()):
            return 0
        messages = [
            Message(
                key=f"digest:{site.pk}:{staff_id}:{today}",
                kind=Message.Kind.DIGEST,
                study_id=site.study_id,
                site=site,
                staff_id=staff_id,
                counts=counts,
                created_at=now,
                due_at=now,
            )
            for staff_id in staff
        ]
        # A site whose time zone is changed can meet the same morning twice.
        return len(Message.objects.bulk_create(messages, ignore_conflicts=True))


def _counts(site: Site, now: datetime) -> dict[str, int]:
    return {
        "alerts": worklist.open_alerts([site]).count(),
        "reports": worklist.waiting_reports([site]).count(),
        "replies": worklist.waiting_replies([site]).count(),
        "weeks": len(weeks_at_risk(site.study, [site], now)),
        "closing": worklist.windows_closing([site], now).count(),
        "missed": worklist.missed_without_reason([site], now).count(),
        "messages": worklist.undeliverable([site]).count(),
        "staff": len(failed_to_staff([site], now)),
        "queries": worklist.open_queries([site]).count(),
    }
