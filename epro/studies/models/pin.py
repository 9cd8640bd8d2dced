from django.db import models

from epro.studies.models.participant import Participant


class Pin(models.Model):
    """Not audited, because the trail would keep every old hash for good. Its events are."""

    participant = models.OneToOneField(Participant, models.PROTECT, related_name="pin")
    hashed = models.CharField(max_length=256)
    # Since the last right one.
    wrong_tries = models.PositiveSmallIntegerField(default=0)
    locked_until = models.DateTimeField(null=True)
