from django.db import models

from epro.audit.models import Audited, FreeText
from epro.audit.sensitivity import CODED, audited
from epro.studies.models.participant import Participant
from epro.studies.models.study import Study


class ProtocolDraft(Audited):
    """The working copy. Its document is empty while it is the same as the protocol in force."""

    CHAIN = ("study", "study")
    AUDITED = audited(study_id=CODED, document=CODED)

    study = models.OneToOneField(Study, models.PROTECT, related_name="+")
    document = models.TextField(blank=True)


class PendingUpdate(models.Model):
    """A participant whom an amendment or a rescore has yet to reach."""

    class Task(models.TextChoices):
        REPLAN = "replan"
        RESCORE = "rescore"

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+", db_index=False)
    task = models.CharField(max_length=10, choices=Task)
    reason = models.ForeignKey(FreeText, models.PROTECT, related_name="+", db_index=False)
    # Assessments with a higher id were planned after the amendment.
    last_assessment_id = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["participant", "task"], name="one_update_per_task")]
