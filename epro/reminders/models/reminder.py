from django.db import models
from django.db.models import Q

from epro.reminders.models.message import Message
from epro.responses.models import Assessment
from epro.studies.models import Participant


class Reminder(models.Model):
    """When to remind of one open window. It is removed when that window ends or moves."""

    assessment = models.ForeignKey(Assessment, models.PROTECT, related_name="reminders", db_index=False)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20, choices=Message.Kind)
    opens_at = models.DateTimeField()
    closes_at = models.DateTimeField()
    # When the tick next looks at it.
    due_at = models.DateTimeField()
    message = models.ForeignKey(Message, models.PROTECT, null=True, related_name="reminders")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["assessment", "kind"], name="one_reminder_per_kind")]
        indexes = [models.Index(fields=["due_at"], condition=Q(message=None), name="reminders_to_queue")]
