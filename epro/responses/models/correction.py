from django.db import models

from epro.audit.models import Audited, FreeText
from epro.audit.sensitivity import CODED, TEXT, audited
from epro.responses.models.response import Response
from epro.studies.models import Staff


class Correction(Audited):
    """One change by site staff to a finished response. The answers that it added point to it."""

    class Ground(models.TextChoices):
        """Coded, so that those who may not read free text still learn why."""

        ENTRY_ERROR = "entry_error", "Staff entered it wrongly"
        RESPONDENT = "respondent", "The person who answered reported a mistake"
        SOURCE = "source", "It differs from the source document"
        OTHER = "other", "Another reason"

    CHAIN = ("participant", "response__participant")
    AUDITED = audited(response_id=CODED, ground=CODED, reason_id=TEXT, made_at=CODED, made_by_id=CODED)

    response = models.ForeignKey(Response, models.PROTECT, related_name="corrections")
    ground = models.CharField(max_length=15, choices=Ground)
    reason = models.ForeignKey(FreeText, models.PROTECT, related_name="+", db_index=False)
    made_at = models.DateTimeField()
    made_by = models.ForeignKey(Staff, models.PROTECT, related_name="+")


class Voiding(Audited):
    """Who took a response out of the record, and why."""

    class Ground(models.TextChoices):
        WRONG_PARTICIPANT = "wrong_participant", "Filed under the wrong participant"
        WRONG_OCCASION = "wrong_occasion", "Filed under the wrong visit or day"
        OTHER = "other", "Another reason"

    CHAIN = ("participant", "response__participant")
    AUDITED = audited(response_id=CODED, ground=CODED, reason_id=TEXT, made_at=CODED, made_by_id=CODED)

    response = models.OneToOneField(Response, models.PROTECT, related_name="voiding")
    ground = models.CharField(max_length=20, choices=Ground)
    reason = models.ForeignKey(FreeText, models.PROTECT, related_name="+", db_index=False)
    made_at = models.DateTimeField()
    made_by = models.ForeignKey(Staff, models.PROTECT, related_name="+")
