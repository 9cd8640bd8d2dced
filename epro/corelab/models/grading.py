from django.db import models
from django.db.models import F, Q

from epro.audit.models import Audited
from epro.audit.sensitivity import ANSWER, CODED, GRADE, audited
from epro.responses.models import Response
from epro.studies.models import Participant, Staff, Study

CLASSES = {1: "I", 2: "II", 3: "III", 4: "IV"}
DEFAULT_GRADERS = 3
_CURRENT = Q(superseded_at=None)


class GradingPlan(Audited):
    """Kept apart from the protocol, so that a change needs no amendment. With no row, the default holds."""

    CHAIN = ("study", "study")
    AUDITED = audited(study_id=CODED, graders=CODED)

    study = models.OneToOneField(Study, models.PROTECT, related_name="+")
    graders = models.PositiveSmallIntegerField()


class DealtRoster(models.Model):
    """The graders among whom the work was last shared. Bookkeeping, and so not audited."""

    study = models.OneToOneField(Study, models.PROTECT, primary_key=True, related_name="+")
    roster = models.TextField()


class GradingCase(Audited):
    """One interview, as its answers then stood, on its way to a final class."""

    class Status(models.TextChoices):
        GRADING = "grading", "With the graders"
        DISPUTED = "disputed", "With the adjudicator"
        DECIDED = "decided", "Has a final class"

    CHAIN = ("participant", "participant")
    AUDITED = audited(
        participant_id=CODED,
        response_id=CODED,
        corrected_at=GRADE,
        code=GRADE,
        status=GRADE,
        opened_at=GRADE,
        superseded_at=GRADE,
    )

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="grading_cases")
    response = models.ForeignKey(Response, models.PROTECT, related_name="grading_cases")
    # The response's own, when the case was opened. If they differ, the answers have changed since.
    corrected_at = models.DateTimeField(null=True)
    # What an adjudicator knows it by.
    code = models.CharField(max_length=9, unique=True)
    # Its random place in the adjudicators' queue.
    place = models.PositiveIntegerField()
    status = models.CharField(max_length=10, choices=Status, default=Status.GRADING, db_index=True)
    opened_at = models.DateTimeField()
    superseded_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["response"], condition=_CURRENT, name="one_current_grading_case")
        ]


class Reading(Audited):
    """One grader's look at one interview. It has no class until they grade it."""

    class Round(models.TextChoices):
        FIRST = "first"
        REPEAT = "repeat"

    CHAIN = ("participant", "participant")
    AUDITED = audited(
        participant_id=CODED,
        response_id=CODED,
        case_id=CODED,
        grader_id=GRADE,
        code=GRADE,
        round=GRADE,
        nyha_class=GRADE,
        assigned_at=GRADE,
        graded_at=GRADE,
        mended_at=GRADE,
        superseded_at=GRADE,
    )

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="readings")
    response = models.ForeignKey(Response, models.PROTECT, related_name="readings")
    case = models.ForeignKey(GradingCase, models.PROTECT, related_name="readings")
    grader = models.ForeignKey(Staff, models.PROTECT, related_name="+")
    code = models.CharField(max_length=9, unique=True)
    # Its random place in the grader's queue. Ordering by the code would show which ones came in later.
    place = models.PositiveIntegerField()
    round = models.CharField(max_length=6, choices=Round, default=Round.FIRST)
    nyha_class = models.PositiveSmallIntegerField(null=True, choices=CLASSES)
    assigned_at = models.DateTimeField()
    graded_at = models.DateTimeField(null=True)
    mended_at = models.DateTimeField(null=True)
    # Also set on one that was taken from its grader before they graded it.
    superseded_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["case", "grader", "round"], condition=_CURRENT, name="one_reading_per_round"
            )
        ]
        indexes = [
            models.Index(
                fields=["grader", "place"], condition=_CURRENT & Q(graded_at=None), name="readings_to_grade"
            )
        ]


class FinalClass(Audited):
    """Never overwritten: another decision about the same interview marks this one as superseded."""

    class Decided(models.TextChoices):
        MAJORITY = "majority", "Majority of graders"
        ADJUDICATOR = "adjudicator"

    CHAIN = ("participant", "participant")
    INSTRUMENT = "response__instrument"
    AUDITED = audited(
        participant_id=CODED,
        response_id=CODED,
        case_id=CODED,
        nyha_class=ANSWER,
        decided_by=ANSWER,
        adjudicator_id=CODED,
        decided_at=CODED,
        superseded_at=CODED,
    )

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="final_classes")
    response = models.ForeignKey(Response, models.PROTECT, related_name="final_classes")
    case = models.ForeignKey(GradingCase, models.PROTECT, related_name="final_classes")
    nyha_class = models.PositiveSmallIntegerField(choices=CLASSES)
    decided_by = models.CharField(max_length=12, choices=Decided)
    adjudicator = models.ForeignKey(Staff, models.PROTECT, null=True, related_name="+", db_index=False)
    decided_at = models.DateTimeField()
    superseded_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["response"], condition=_CURRENT, name="one_current_final_class")
        ]


def standing(to_case: str = "") -> Q:
    """Rows that still count. It asks the interview too, since the tick marks them up to a minute later."""
    uncorrected = Q(response__corrected_at=None)
    as_graded = Q(response__corrected_at__isnull=False, response__corrected_at=F(f"{to_case}corrected_at"))
    return _CURRENT & Q(response__status=Response.Status.COMPLETED) & (uncorrected | as_graded)
