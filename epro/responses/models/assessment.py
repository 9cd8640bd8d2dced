from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from django.db import models

from epro.audit.models import Audited, FreeText
from epro.audit.sensitivity import CODED, TEXT, audited
from epro.responses.models.reminded import TO_PLAN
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
        EVENT = "event", "An event ended this part of the schedule"
        CUT_SHORT = "cut_short", "An amendment closed it early"
        NO_WORDING = "no_wording", "No wording in their language"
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
    # Staff choose among these. The other causes follow from the schedule or from an action.
    STAFF_CAUSES = (
        Cause.TOO_ILL,
        Cause.IN_HOSPITAL,
        Cause.FORGOT,
        Cause.REFUSED,
        Cause.UNREACHABLE,
        Cause.AWAY,
        Cause.TECHNICAL,
        Cause.SITE_ERROR,
        Cause.OTHER,
    )
    CHAIN = ("participant", "participant")
    AUDITED = audited(
        participant_id=CODED,
        slot=CODED,
        kind=CODED,
        instrument=CODED,
        label=CODED,
        visit=CODED,
        position=CODED,
        due_on=CODED,
        time_zone=CODED,
        opens_at=CODED,
        closes_at=CODED,
        status=CODED,
        cause=CODED,
        cause_note_id=TEXT,
        held=CODED,
        released=CODED,
        occurrence=CODED,
    )

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="assessments", db_index=False)
    slot = models.CharField(max_length=120)
    kind = models.CharField(max_length=12, choices=Kind)
    instrument = models.CharField(max_length=64)
    label = models.CharField(max_length=80, blank=True)
    visit = models.CharField(max_length=40, blank=True)
    position = models.PositiveSmallIntegerField(default=0)
    # Its number, where the visit counts from an event that can happen many times.
    occurrence = models.PositiveIntegerField(default=0)
    due_on = models.DateField()
    time_zone = models.CharField(max_length=64)
    opens_at = models.DateTimeField()
    closes_at = models.DateTimeField()
    status = models.CharField(max_length=12, choices=Status)
    cause = models.CharField(max_length=20, choices=Cause, blank=True)
    # What staff typed with their cause. It means nothing once the cause is not one of theirs.
    cause_note = models.ForeignKey(FreeText, models.PROTECT, null=True, related_name="+", db_index=False)
    # The spacing rule delays its opening, perhaps past its closing; staff may release it.
    held = models.BooleanField(default=False)
    released = models.BooleanField(default=False)
    # The window for which reminders are planned. Bookkeeping, and so not audited.
    reminded_opens_at = models.DateTimeField(null=True)
    reminded_closes_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["participant", "slot"], name="one_assessment_per_slot")
        ]
        indexes = [
            models.Index(fields=["status", "opens_at"], name="assessments_to_open"),
            models.Index(fields=["status", "closes_at"], name="assessments_to_close"),
            models.Index(fields=["id"], condition=TO_PLAN, name="assessments_to_remind"),
            models.Index(
                fields=["due_on", "participant"], condition=models.Q(kind="diary"), name="diary_days"
            ),
            models.Index(
                fields=["participant"],
                condition=models.Q(status__in=["missed", "partial"], cause=""),
                name="assessments_to_explain",
            ),
        ]

    @property
    def opens_locally(self) -> datetime:
        return self.opens_at.astimezone(ZoneInfo(self.time_zone))

    @property
    def closes_locally(self) -> datetime:
        return self.closes_at.astimezone(ZoneInfo(self.time_zone))

    @property
    def last_day(self) -> date:
        """In its own zone. A diary day belongs to the date on which it opens."""
        if self.kind == self.Kind.DIARY:
            return self.due_on
        return (self.closes_at - timedelta(seconds=1)).astimezone(ZoneInfo(self.time_zone)).date()

    @property
    def last_moment(self) -> datetime:
        """A window that closes at midnight reads better as 23:59 on its last day."""
        return self.closes_at - timedelta(minutes=1)
