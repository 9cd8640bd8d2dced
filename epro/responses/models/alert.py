from functools import lru_cache

from django.db import models
from pydantic import TypeAdapter

from epro.audit.models import Audited, FreeText
from epro.audit.sensitivity import ANSWER, CODED, TEXT, audited
from epro.instruments.alerts import AlertRule
from epro.responses.models.response import Response
from epro.studies.models import Participant, Staff


class Alert(Audited):
    """One rule firing for one participant. While it is open, further firings join it."""

    class Status(models.TextChoices):
        OPEN = "open"
        ACKNOWLEDGED = "acknowledged"

    CHAIN = ("participant", "participant")
    # By way of its firings: one with none tells of an unblinding, and of no answer.
    INSTRUMENT = "firings__alert__instrument"
    AUDITED = audited(
        participant_id=CODED,
        instrument=CODED,
        rule=ANSWER,
        label=ANSWER,
        status=CODED,
        raised_at=CODED,
        acknowledged_at=CODED,
        acknowledged_by_id=CODED,
        note_id=TEXT,
    )

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="alerts")
    instrument = models.CharField(max_length=64)
    rule = models.CharField(max_length=64)
    label = models.TextField()
    status = models.CharField(max_length=15, choices=Status, default=Status.OPEN)
    raised_at = models.DateTimeField()
    acknowledged_at = models.DateTimeField(null=True)
    acknowledged_by = models.ForeignKey(Staff, models.PROTECT, null=True, related_name="+")
    note = models.ForeignKey(FreeText, models.PROTECT, null=True, related_name="+", db_index=False)
    # When site staff are next told. It belongs to the outbox and not to the record, so it is not audited.
    notice_due_at = models.DateTimeField(null=True, db_index=True)
    # Likewise for the study's managers, who hear once of each unblinding.
    managers_due_at = models.DateTimeField(null=True, db_index=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["participant", "instrument", "rule"],
                condition=models.Q(status="open"),
                name="one_open_alert_per_rule",
            )
        ]


@lru_cache(maxsize=256)
def _rule(condition: str) -> AlertRule:
    return TypeAdapter[AlertRule](AlertRule).validate_json(condition)


class Firing(Audited):
    """One answer, form or diary week that met an alert's rule."""

    class Cause(models.TextChoices):
        """Why it was withdrawn."""

        CHANGED = "changed", "The answer was changed before the form was sent"
        CORRECTED = "corrected", "The answer was corrected"
        VOIDED = "voided", "The response was voided"
        NO_LONGER_MET = "no_longer_met", "The scores no longer meet the rule"

    CHAIN = ("participant", "alert__participant")
    INSTRUMENT = "alert__instrument"
    AUDITED = audited(
        alert_id=CODED,
        condition=ANSWER,
        occasion=CODED,
        label=CODED,
        on=CODED,
        response_id=CODED,
        value=ANSWER,
        before=ANSWER,
        fired_at=CODED,
        withdrawn_at=CODED,
        cause=ANSWER,
    )

    alert = models.ForeignKey(Alert, models.PROTECT, related_name="firings")
    # The rule as it then stood, as JSON.
    condition = models.TextField()
    # "answer:ID", "response:ID" or "week:FIRST:LAST".
    occasion = models.CharField(max_length=40)
    label = models.CharField(max_length=80, blank=True)
    on = models.DateField()
    # Empty for a week.
    response = models.ForeignKey(Response, models.PROTECT, null=True, related_name="firings")
    value = models.FloatField()
    # The baseline or the last score, for a change rule.
    before = models.FloatField(null=True)
    fired_at = models.DateTimeField()
    withdrawn_at = models.DateTimeField(null=True)
    cause = models.CharField(max_length=15, choices=Cause, blank=True)

    @property
    def rule(self) -> AlertRule:
        return _rule(self.condition)
