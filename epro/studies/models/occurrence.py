from django.db import models

from epro.audit.models import Audited
from epro.audit.sensitivity import CODED, SECRET, audited
from epro.schedule.anchors import Dated
from epro.schedule.days import local_date
from epro.studies.models.participant import Participant


class Occurrence(Audited):
    """One of the protocol's events, as dated for a participant."""

    CHAIN = ("participant", "participant")
    AUDITED = audited(
        participant_id=CODED,
        event=CODED,
        number=CODED,
        on=CODED,
        at=CODED,
        reference_digest=SECRET,
        by_patient=CODED,
        entered_at=CODED,
        seen_at=CODED,
        cancelled_at=CODED,
    )

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="occurrences", db_index=False)
    event = models.CharField(max_length=40)
    # In the order of entry, and never used again.
    number = models.PositiveIntegerField()
    on = models.DateField()
    # An appointment's time, by the site's clock.
    at = models.TimeField(null=True)
    # Of the name that another system has for it, which could identify the participant.
    reference_digest = models.CharField(max_length=64, blank=True)
    by_patient = models.BooleanField(default=False)
    entered_at = models.DateTimeField()
    # When staff dealt with a patient's report.
    seen_at = models.DateTimeField(null=True)
    cancelled_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["participant", "event", "number"], name="one_occurrence_per_number"
            )
        ]
        indexes = [
            models.Index(fields=["on"], name="occurrences_by_date"),
            models.Index(
                fields=["participant"],
                condition=models.Q(by_patient=True, seen_at=None),
                name="reports_to_see",
            ),
        ]

    def dated(self, zone: str) -> Dated:
        return Dated(
            self.event, self.number, self.on, local_date(self.entered_at, zone) if self.by_patient else None
        )
