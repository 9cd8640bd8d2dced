from django.db import models
from django.db.models import Q

from epro.audit.models import Audited
from epro.audit.sensitivity import CODED, SECRET, audited
from epro.instruments.definition import Definition
from epro.responses.models.assessment import Assessment
from epro.studies.models import Participant, Staff, WordingPack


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
        IMPORTED = "imported", "Imported from a sheet"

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
    FINISHED = (Status.COMPLETED, Status.PARTIAL)
    CHAIN = ("participant", "participant")
    AUDITED = audited(
        assessment_id=CODED,
        participant_id=CODED,
        instrument=CODED,
        diary_date=CODED,
        pack_id=CODED,
        status=CODED,
        mode=CODED,
        surrogate_relationship=CODED,
        surrogate_reason=CODED,
        first_time=CODED,
        entered_by_id=CODED,
        time_zone=CODED,
        started_at=CODED,
        answered_on=CODED,
        answered_at=CODED,
        entered_at=CODED,
        checked_at=CODED,
        closed_without_send=CODED,
        corrected_at=CODED,
        reviewed_at=CODED,
        reviewed_by_id=CODED,
        copy_of_id=SECRET,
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
    # When the patient last said that the answers of an old draft still hold.
    checked_at = models.DateTimeField(null=True)
    # It had every answer when its window closed, and counts although Send was never pressed.
    closed_without_send = models.BooleanField(default=False)
    # The latest correction by staff. A patient's changes to a draft are not corrections.
    corrected_at = models.DateTimeField(null=True)
    reviewed_at = models.DateTimeField(null=True)
    reviewed_by = models.ForeignKey(Staff, models.PROTECT, null=True, related_name="+", db_index=False)
    # The voided response that was filed under the wrong participant or form.
    copy_of = models.ForeignKey("self", models.PROTECT, null=True, related_name="+", db_index=False)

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
