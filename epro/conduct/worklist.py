"""What waits for a site's staff. The most pressing comes first, and each row has a `participant_id`."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Count, Exists, Max, Min, OuterRef, Q, QuerySet

from epro.conduct.stuck_messages import with_cause
from epro.reminders.models import Message, TextReply
from epro.reminders.reports import unseen_reports
from epro.responses.assessments.missed import answerable, unexplained
from epro.responses.models import Alert, Assessment, Query
from epro.studies.models import Occurrence, Participant, Site

# Long enough for Friday's list to cover the weekend.
CLOSING_WITHIN = timedelta(days=3)


def open_alerts(sites: Collection[Site]) -> QuerySet[Alert]:
    alerts = Alert.objects.filter(participant__site__in=sites, status=Alert.Status.OPEN)
    return alerts.order_by("raised_at", "pk")


def waiting_reports(sites: Collection[Site]) -> QuerySet[Occurrence]:
    """Events that patients have reported, also if their participation has ended since."""
    return unseen_reports().filter(participant__site__in=sites).order_by("entered_at", "pk")


def waiting_replies(sites: Collection[Site]) -> QuerySet[TextReply]:
    """Also of those whose participation has ended, since a reply may tell of an emergency."""
    replies = TextReply.objects.filter(participant__site__in=sites, dealt_with_at=None)
    return replies.select_related("text").order_by("received_at", "pk")


def windows_closing(sites: Collection[Site], now: datetime) -> QuerySet[Assessment]:
    """A diary closes every night, so it is watched by the week instead."""
    forms = Assessment.objects.filter(
        answerable(now),
        participant__site__in=sites,
        participant__status__in=Participant.ANSWERING,
        opens_at__lte=now,
        closes_at__lte=now + CLOSING_WITHIN,
    )
    return forms.exclude(kind=Assessment.Kind.DIARY).order_by("closes_at", "participant_id", "position", "pk")


def missed_without_reason(sites: Collection[Site], now: datetime) -> QuerySet[Assessment, Any]:
    """One row for each participant, because one call explains them all."""
    diary = Q(kind=Assessment.Kind.DIARY)
    return (
        Assessment.objects.filter(unexplained(now), participant__site__in=sites)
        .values("participant_id")
        .annotate(
            days=Count("pk", filter=diary),
            forms=Count("pk", filter=~diary),
            first=Min("due_on"),
            last=Max("due_on"),
        )
        .order_by("-last", "participant_id")
        .values_list("participant_id", "days", "forms", "first", "last", named=True)
    )


def undeliverable(sites: Collection[Site]) -> QuerySet[Message]:
    """A participant's last failure, until a message gets through. A new address alone reaches nobody."""
    to_participants = Message.objects.filter(staff=None)
    later = to_participants.filter(participant=OuterRef("participant"), pk__gt=OuterRef("pk"))
    return (
        with_cause(to_participants)
        .filter(
            ~Exists(later.filter(status__in=[Message.Status.SENT, Message.Status.FAILED])),
            status=Message.Status.FAILED,
            participant__site__in=sites,
        )
        .exclude(participant__status__in=Participant.ENDED)
        .exclude(participant__channel=Participant.Channel.NONE)
        .annotate(followed=Exists(later.filter(status=Message.Status.PENDING)))
        # Not by `created_at`, whose index would tempt PostgreSQL to read every message ever sent.
        .order_by("finished_at", "pk")
    )


def open_queries(sites: Collection[Site]) -> QuerySet[Query]:
    """An answered query waits for the monitor, not for the site."""
    # Fetched afterwards, for the rows shown: a join would be made for every row before sorting.
    queries = Query.objects.filter(participant__site__in=sites, status=Query.Status.OPEN)
    return queries.prefetch_related("response", "raised_by").order_by("raised_at", "pk")
