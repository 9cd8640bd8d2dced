from datetime import datetime
from zoneinfo import ZoneInfo

from django.db import models
from django.db.models import Q

from epro.audit.models import Audited, FreeText
from epro.instruments.definition import Definition
from epro.studies.models import Participant, Staff, WordingPack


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


class Response(Audited):
    """One filling-in of a form, always shown and scored by the pack and definition it was given with."""

    class Status(models.TextChoices):
        DRAFT = "draft"
        COMPLETED = "completed"
        PARTIAL = "partial"
        EXPIRED = "expired"
        VOIDED = "voided"

    class Mode(models.TextChoices):
        HOME = "home", "At home, by link"
        TABLET = "tablet", "Clinic tablet"
        INTERVIEW = "interview", "Interview in person"
        TELEPHONE = "telephone", "Interview by telephone"
        SURROGATE = "surrogate", "Answered by a surrogate"
        PAPER = "paper", "Paper form"
        RATING = "rating", "Rated by a clinician"

    class Relationship(models.TextChoices):
        PARTNER = "partner", "Spouse or partner"
        CHILD = "child", "Son or daughter"
        PARENT = "parent", "Parent or guardian"
        RELATIVE = "relative", "Other relative"
        FRIEND = "friend"
        CARER = "carer", "Paid carer"
        OTHER = "other"

    class SurrogateReason(models.TextChoices):
        TOO_ILL = "too_ill", "Too ill to answer"
        COGNITION = "cognition", "Cannot understand or remember"
        COMMUNICATION = "communication", "Cannot communicate"
        OTHER = "other", "Another reason"

    LIVE = (Status.DRAFT, Status.COMPLETED, Status.PARTIAL)
    CHAIN = ("participant", "participant")
    AUDITED = (
        "assessment_id",
        "participant_id",
        "instrument",
        "diary_date",
        "pack_id",
        "status",
        "mode",
        "surrogate_relationship",
        "surrogate_reason",
        "first_time",
        "entered_by_id",
        "time_zone",
        "started_at",
        "answered_on",
        "answered_at",
        "entered_at",
    )

    assessment = models.ForeignKey(Assessment, models.PROTECT, related_name="responses")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="responses")
    instrument = models.CharField(max_length=64)
    diary_date = models.DateField(null=True)
    pack = models.ForeignKey(WordingPack, models.PROTECT, related_name="responses")
    status = models.CharField(max_length=10, choices=Status, default=Status.DRAFT)
    mode = models.CharField(max_length=12, choices=Mode, default=Mode.HOME)
    surrogate_relationship = models.CharField(max_length=10, choices=Relationship, blank=True)
    surrogate_reason = models.CharField(max_length=15, choices=SurrogateReason, blank=True)
    # Whether the items that are asked only once belong to this response.
    first_time = models.BooleanField(default=True)
    # Empty when the patient entered it.
    entered_by = models.ForeignKey(Staff, models.PROTECT, null=True, related_name="+")
    time_zone = models.CharField(max_length=64)
    started_at = models.DateTimeField()
    # The local date that the answers count for: for a diary, the day on which its window opened.
    answered_on = models.DateField()
    # Empty for a form that was not time-stamped, such as one on paper.
    answered_at = models.DateTimeField(null=True)
    entered_at = models.DateTimeField(null=True)

    class Meta:
        _live = Q(status__in=["draft", "completed", "partial"])
        constraints = [
            models.UniqueConstraint(fields=["assessment"], condition=_live, name="one_live_response"),
            models.UniqueConstraint(
                fields=["participant", "instrument", "diary_date"],
                condition=_live,
                name="one_live_diary_entry",
            ),
        ]

    @property
    def definition(self) -> Definition:
        return self.pack.questionnaire.definition


class Answer(Audited):
    """Never overwritten: a new answer to the same item marks this one as replaced."""

    class Status(models.TextChoices):
        GIVEN = "given"
        DECLINED = "declined"
        BLANK = "blank", "Left blank"
        SKIPPED = "skipped", "Skipped by branching"

    class Reading(models.TextChoices):
        """How a paper form's marks became this answer, where they were not one plain mark."""

        NOT_APPLYING = "not_applying", "Blank, known not to apply"
        DRAWN = "drawn", "Drawn at random from two adjacent marks"
        SEVERAL_MARKS = "several_marks", "More than one mark"
        OUT_OF_RANGE = "out_of_range", "Out of range on the paper"

    CHAIN = ("participant", "response__participant")
    AUDITED = (
        "response_id",
        "item",
        "status",
        "value",
        "text_id",
        "reading",
        "marks",
        "entered_at",
        "replaced_at",
    )

    response = models.ForeignKey(Response, models.PROTECT, related_name="answers")
    item = models.CharField(max_length=64)
    status = models.CharField(max_length=10, choices=Status, default=Status.GIVEN)
    value = models.IntegerField(null=True)
    text = models.ForeignKey(FreeText, models.PROTECT, null=True, related_name="+", db_index=False)
    reading = models.CharField(max_length=15, choices=Reading, blank=True)
    # What was on the paper, such as "2,3", where `reading` needs it.
    marks = models.CharField(max_length=60, blank=True)
    entered_at = models.DateTimeField()
    replaced_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["response", "item"], condition=Q(replaced_at=None), name="one_current_answer"
            )
        ]


class Score(Audited):
    """Empty with a reason where it cannot be computed. Rescoring adds rows and marks these as replaced."""

    CHAIN = ("participant", "response__participant")
    AUDITED = (
        "response_id",
        "name",
        "value",
        "why_empty",
        "imputed",
        "missing_rule",
        "definition_version",
        "created_at",
        "replaced_at",
    )

    response = models.ForeignKey(Response, models.PROTECT, related_name="scores")
    name = models.CharField(max_length=64)
    value = models.FloatField(null=True)
    why_empty = models.TextField(blank=True)
    imputed = models.BooleanField(default=False)
    missing_rule = models.CharField(max_length=10)
    definition_version = models.PositiveIntegerField()
    created_at = models.DateTimeField()
    replaced_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["response", "name"], condition=Q(replaced_at=None), name="one_current_score"
            )
        ]
