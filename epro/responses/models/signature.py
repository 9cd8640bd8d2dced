from django.db import models

from epro.audit.models import Audited
from epro.audit.sensitivity import CODED, SECRET, audited
from epro.studies.models import Participant, Staff


class Signature(Audited):
    """A clinician's signature. It holds only while the record still gives `digest`."""

    CHAIN = ("participant", "participant")
    AUDITED = audited(
        participant_id=CODED, signed_by_id=CODED, name=CODED, meaning=CODED, signed_at=CODED, digest=SECRET
    )

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="signatures")
    signed_by = models.ForeignKey(Staff, models.PROTECT, related_name="+")
    # As they read at the time, whatever the account or the product says later.
    name = models.CharField(max_length=200)
    meaning = models.TextField()
    signed_at = models.DateTimeField()
    digest = models.CharField(max_length=64)


class SigningFailure(models.Model):
    """A recent wrong password, counted in the database so that every server process sees it."""

    staff = models.ForeignKey(Staff, models.CASCADE, related_name="+")
    at = models.DateTimeField()
