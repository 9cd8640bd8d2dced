from django.db import models

from epro.audit.models import Audited, FreeText
from epro.studies.models import Participant, Staff


class Alert(Audited):
    """One rule firing for one participant. While it is open, further firings join it."""

    class Status(models.TextChoices):
        OPEN = "open"
        ACKNOWLEDGED = "acknowledged"

    CHAIN = ("participant", "participant")
    AUDITED = (
        "participant_id",
        "instrument",
        "rule",
        "label",
        "status",
        "raised_at",
        "acknowledged_at",
        "acknowledged_by_id",
        "note_id",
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

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["participant", "instrument", "rule"],
                condition=models.Q(status="open"),
                name="one_open_alert_per_rule",
            )
        ]
