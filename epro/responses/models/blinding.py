from django.db import models

from epro.audit.models import Audited
from epro.audit.sensitivity import CODED, audited
from epro.responses.models.assessment import Assessment
from epro.responses.models.response import Response
from epro.studies.models import Participant, Staff


class Attestation(Audited):
    """An interviewer's word, before one interview, that they do not know the treatment."""

    CHAIN = ("participant", "assessment__participant")
    AUDITED = audited(assessment_id=CODED, staff_id=CODED, statement=CODED, attested_at=CODED)

    assessment = models.ForeignKey(Assessment, models.PROTECT, related_name="attestations")
    staff = models.ForeignKey(Staff, models.PROTECT, related_name="+")
    # As it read at the time, whatever the product says later.
    statement = models.TextField()
    attested_at = models.DateTimeField()


class Unblinding(Audited):
    """An interviewer's report of having learnt the treatment. It has no typed text, which could name it."""

    class Ground(models.TextChoices):
        PARTICIPANT = "participant", "The participant or a companion revealed it"
        STAFF = "staff", "A member of staff revealed it"
        RECORD = "record", "It was in a record or a message"
        OTHER = "other", "Another way"

    class Timing(models.TextChoices):
        BEFORE = "before", "Before the interview"
        DURING = "during", "During the interview"
        AFTER = "after", "After the interview"

    CHAIN = ("participant", "participant")
    AUDITED = audited(
        participant_id=CODED,
        assessment_id=CODED,
        response_id=CODED,
        staff_id=CODED,
        ground=CODED,
        timing=CODED,
        reported_at=CODED,
    )

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="unblindings")
    assessment = models.ForeignKey(Assessment, models.PROTECT, related_name="unblindings")
    # The interview that is flagged. Empty if they had entered no answer.
    response = models.ForeignKey(Response, models.PROTECT, null=True, related_name="unblindings")
    staff = models.ForeignKey(Staff, models.PROTECT, related_name="+")
    ground = models.CharField(max_length=15, choices=Ground)
    timing = models.CharField(max_length=10, choices=Timing)
    reported_at = models.DateTimeField()
