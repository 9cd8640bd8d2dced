"""A keyed digest of a participant's clinical data. Stored signatures depend on these exact bytes."""

import hmac
import json
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime
from typing import Any

from django.conf import settings
from django.db.models import Case, F, QuerySet, Value, When

from epro.audit.models import Audited
from epro.responses.models import Answer, Assessment, Response, Score
from epro.studies.models import DetailValue, Occurrence, Participant, StatusChange, Transfer

Cause = Assessment.Cause
# The clock or a lock sets these, or they follow from something that the digest covers already.
AUTOMATIC_CAUSES = (
    "",
    Cause.RESCHEDULED,
    Cause.SCHEDULED_LATE,
    Cause.SPACING,
    Cause.PAUSED,
    Cause.ENDED,
    Cause.LOCKED,
    Cause.VOIDED,
    Cause.EVENT,
    Cause.CUT_SHORT,
    Cause.NO_WORDING,
)
# The clock or a lock moves a form between these without touching an answer.
UNSENT = (Response.Status.DRAFT, Response.Status.PARTIAL, Response.Status.EXPIRED)
# Facts that the first digest did not have: a model, the field that leads to the participant, and the values.
# Each counts only once a record has it, so that adding one here lapses no signature.
LATER_FACTS: tuple[tuple[type[Audited], str, tuple[str, ...]], ...] = (
    (Participant, "id", ("cohort", "screened_before_id")),
    (StatusChange, "participant_id", ("ground",)),
    (Occurrence, "participant_id", ("event", "on", "cancelled_at")),
    (Transfer, "participant_id", ("from_site_id", "to_site_id", "on", "undone_at")),
    (DetailValue, "participant_id", ("value",)),
    (Response, "participant_id", ("copy_of_id",)),
)


def record_digest(participant: Participant) -> str:
    digest = hmac.new(settings.EPRO_AUDIT_KEY.encode(), b"record", "sha256")
    for rows, fields in _parts(participant):
        values = list(rows.order_by("pk").values_list("pk", *fields.split()))
        digest.update(json.dumps(values, default=as_text).encode())
    for model, owner, names in LATER_FACTS:
        theirs = model._default_manager.filter(**{owner: participant.pk})
        digest.update(later_fact(model, theirs.order_by("pk").values_list("pk", *names)))
    return digest.hexdigest()


def later_fact(model: type[Audited], rows: Iterable[tuple[Any, ...]]) -> bytes:
    """`rows` are an id and its values."""
    held = [row for row in rows if any(row[1:])]
    return json.dumps([model.__name__, held], default=as_text).encode() if held else b""


def _parts(participant: Participant) -> Iterator[tuple[QuerySet[Any], str]]:
    """Text is covered by its digest, which outlives erasure."""
    yield Participant.objects.filter(pk=participant.pk), "code site_id status consent_on enrolled_on day_one"
    yield participant.status_changes.all(), "status on"
    yield participant.bookings.all(), "visit on"
    yield participant.assessments.exclude(cause__in=AUTOMATIC_CAUSES), "cause"
    standing = Case(When(status__in=UNSENT, then=Value("unsent")), default=F("status"))
    yield (
        participant.responses.annotate(standing=standing),
        "assessment_id instrument pack_id standing mode surrogate_relationship surrogate_reason "
        "entered_by_id answered_on answered_at",
    )
    current = {"response__participant": participant, "replaced_at": None}
    yield Answer.objects.filter(**current), "response_id item status value text__digest reading marks"
    yield Score.objects.filter(**current), "response_id name value imputed missing_rule"


def as_text(value: date) -> str:
    return (value.astimezone(UTC) if isinstance(value, datetime) else value).isoformat()
