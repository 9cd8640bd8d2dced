import hashlib

from django.db import models

from epro.audit.models import Audited
from epro.audit.sensitivity import CODED, audited
from epro.studies.models import Study


class DataCut(Audited):
    """Where each audit chain stood at a past moment, fixed when an export first asked for that moment."""

    CHAIN = ("study", "study")
    AUDITED = audited(study_id=CODED, as_of=CODED, fingerprint=CODED)

    study = models.ForeignKey(Study, models.PROTECT, related_name="data_cuts", db_index=False)
    as_of = models.DateTimeField()
    # JSON: by chain, how many of its entries are inside the cut.
    lengths = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "as_of"], name="one_cut_per_moment")]

    @property
    def fingerprint(self) -> str:
        """Stands in the trail for `lengths`, which grows with the study."""
        return hashlib.sha256(self.lengths.encode()).hexdigest()
