from django.db import models

from epro.audit.models import Audited, FreeText
from epro.audit.sensitivity import CODED, IDENTITY, audited
from epro.studies.models.participant import Participant


class DetailValue(Audited):
    """One of the protocol's details for a participant: coded in `value`, or identifying in `text`."""

    CHAIN = ("participant", "participant")
    AUDITED = audited(participant_id=CODED, key=CODED, value=CODED, text_id=IDENTITY)

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="details", db_index=False)
    key = models.CharField(max_length=24)
    # A choice as the protocol spells it, a number with a point, or an ISO date.
    value = models.CharField(max_length=60, blank=True)
    text = models.ForeignKey(FreeText, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["participant", "key"], name="one_value_per_detail")]
