from datetime import datetime
from zoneinfo import ZoneInfo

from django.db import models

from epro.audit.models import Audited
from epro.studies.models import Participant


class Assessment(Audited):
    """One expected form and its window. A diary has one for each day."""

    class Kind(models.TextChoices):
        VISIT = "visit"
        DIARY = "diary"
        REPEAT = "repeat"
        UNSCHEDULED = "unscheduled"

    class Status(models.TextChoices):
        UPCOMING = "upcoming"
        OPEN = "open"
        IN_PROGRESS = "in_progress", "In progress"
        COMPLETED = "completed"
        PARTIAL = "partial"
        MISSED = "missed"
        CANCELLED = "cancelled"

    class Cause(models.TextChoices):
        """Why a form was missed or cancelled. Coded, so that it can be exported."""

        RESCHEDULED = "rescheduled", "No longer in the schedule"
        SCHEDULED_LATE = "scheduled_late", "Scheduled after its window had closed"
        SPACING = "spacing", "Too soon after the last one"
        PAUSED = "paused", "Participation was paused"
        ENDED = "ended", "Participation had ended"
        LOCKED = "locked", "The study was locked"
        VOIDED = "voided", "Its response was voided"
        TOO_ILL = "too_ill", "Too ill"
        IN_HOSPITAL = "in_hospital", "In hospital"
        FORGOT = "forgot", "Forgot"
        REFUSED = "refused", "Did not want to"
        UNREACHABLE = "unreachable", "Could not be reached"
        AWAY = "away", "Away from home"
        TECHNICAL = "technical", "Trouble with a device, link or connection"
        SITE_ERROR = "site_error", "The site did not offer it"
        OTHER = "other", "Another reason"

    UNSTARTED = (Status.UPCOMING, Status.OPEN)
    PENDING = (*UNSTARTED, Status.IN_PROGRESS)
    CHAIN = ("participant", "participant")
    AUDITED = (
        "participant_id",
        "slot",
        "kind",
        "instrument",
        "label",
        "visit",
        "position",
        "due_on",
        "time_zone",
        "opens_at",
        "closes_at",
        "status",
        "cause",
        "held",
        "released",
    )

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="assessments", db_index=False)
    slot = models.CharField(max_length=120)
    kind = models.CharField(max_length=12, choices=Kind)
    instrument = models.CharField(max_length=64)
    label = models.CharField(max_length=80, blank=True)
    visit = models.CharField(max_length=40, blank=True)
    position = models.PositiveSmallIntegerField(default=0)
    due_on = models.DateField()
    time_zone = models.CharField(max_length=64)
    opens_at = models.DateTimeField()
    closes_at = models.DateTimeField()
    status = models.CharField(max_length=12, choices=Status)
    cause = models.CharField(max_length=20, choices=Cause, blank=True)
    # The spacing rule delays its opening, perhaps past its closing; staff may release it.
    held = models.BooleanField(default=False)
    released = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["participant", "slot"], name="one_assessment_per_slot")
        ]
        indexes = [
            models.Index(fields=["status", "opens_at"], name="assessments_to_open"),
            models.Index(fields=["status", "closes_at"], name="assessments_to_close"),
        ]

    @property
    def opens_locally(self) -> datetime:
        return self.opens_at.astimezone(ZoneInfo(self.time_zone))

    @property
    def closes_locally(self) -> datetime:
        return self.closes_at.astimezone(ZoneInfo(self.time_zone))
