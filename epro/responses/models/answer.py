from django.db import models
from django.db.models import Q

from epro.audit.models import Audited, FreeText
from epro.audit.sensitivity import ANSWER, CODED, EXPORTABLE_TEXT, audited
from epro.responses.models.correction import Correction
from epro.responses.models.response import Response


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
    INSTRUMENT = "response__instrument"
    AUDITED = audited(
        response_id=CODED,
        item=ANSWER,
        status=ANSWER,
        value=ANSWER,
        text_id=EXPORTABLE_TEXT,
        reading=ANSWER,
        marks=ANSWER,
        correction_id=CODED,
        entered_at=CODED,
        replaced_at=CODED,
    )

    response = models.ForeignKey(Response, models.PROTECT, related_name="answers")
    item = models.CharField(max_length=64)
    status = models.CharField(max_length=10, choices=Status, default=Status.GIVEN)
    value = models.IntegerField(null=True)
    text = models.ForeignKey(FreeText, models.PROTECT, null=True, related_name="+", db_index=False)
    reading = models.CharField(max_length=15, choices=Reading, blank=True)
    # What was on the paper, such as "2,3", where `reading` needs it.
    marks = models.CharField(max_length=60, blank=True)
    # Set where staff put this answer in place of the one that was given.
    correction = models.ForeignKey(Correction, models.PROTECT, null=True, related_name="+", db_index=False)
    entered_at = models.DateTimeField()
    replaced_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["response", "item"], condition=Q(replaced_at=None), name="one_current_answer"
            )
        ]
        indexes = [models.Index(fields=["response"], condition=~Q(status="given"), name="answers_not_given")]


class Score(Audited):
    """Empty with a reason where it cannot be computed. Rescoring adds rows and marks these as replaced."""

    CHAIN = ("participant", "response__participant")
    INSTRUMENT = "response__instrument"
    AUDITED = audited(
        response_id=CODED,
        name=CODED,
        value=ANSWER,
        why_empty=ANSWER,
        imputed=ANSWER,
        missing_rule=CODED,
        definition_version=CODED,
        created_at=CODED,
        replaced_at=CODED,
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
