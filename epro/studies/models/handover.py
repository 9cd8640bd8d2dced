from django.db import models

from epro.audit.models import Audited
from epro.audit.sensitivity import CODED, audited
from epro.studies.models.participant import Participant
from epro.studies.models.staff import Staff


class Handover(Audited):
    """One stretch of time for which a clinic's tablet is a participant's."""

    class Ending(models.TextChoices):
        FINISHED = "finished"
        BREAK = "break"
        IDLE = "idle"
        TAKEN_BACK = "taken_back"

    CHAIN = ("participant", "participant")
    AUDITED = audited(
        participant_id=CODED, handed_over_by_id=CODED, started_at=CODED, ended_at=CODED, ending=CODED
    )

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="handovers")
    handed_over_by = models.ForeignKey(Staff, models.PROTECT, related_name="+")
    started_at = models.DateTimeField()
    # Moves with every page, so it is not audited.
    active_at = models.DateTimeField()
    # Not audited either. The participant's next handover begins with it.
    larger_text = models.BooleanField(default=False)
    ended_at = models.DateTimeField(null=True)
    ending = models.CharField(max_length=10, choices=Ending, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["participant"], condition=models.Q(ended_at=None), name="one_live_handover"
            )
        ]
