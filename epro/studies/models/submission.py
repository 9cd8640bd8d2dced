from django.db import models

from epro.audit.models import Audited
from epro.audit.sensitivity import CODED, audited
from epro.studies.models.study import Study


class SubmissionChoice(Audited):
    """One setting of the SDTM and ADaM exports. The latest row counts, so a data cut finds its own."""

    CHAIN = ("study", "study")
    AUDITED = audited(study_id=CODED, setting=CODED, value=CODED, created_at=CODED)

    study = models.ForeignKey(Study, models.PROTECT, related_name="submission_choices")
    # Such as "scores", "mlhfq.QSCAT" or "mlhfq.item.q1.QSTESTCD".
    setting = models.CharField(max_length=100)
    # Empty goes back to the default.
    value = models.CharField(max_length=200, blank=True)
    created_at = models.DateTimeField()
