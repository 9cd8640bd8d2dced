from django.db import models

from epro.audit.models import Audited
from epro.audit.sensitivity import CODED, audited
from epro.studies.models import Site, Staff, Study


class NextDigest(models.Model):
    """When a site's work is next counted, so that a tick in between counts nothing."""

    site = models.OneToOneField(Site, models.PROTECT, related_name="next_digest")
    due_at = models.DateTimeField()


class DigestChoice(Audited):
    """Without a row, a coordinator gets the digest."""

    CHAIN = ("study", "study")
    AUDITED = audited(study_id=CODED, staff_id=CODED, wanted=CODED)

    study = models.ForeignKey(Study, models.PROTECT, related_name="+", db_index=False)
    staff = models.ForeignKey(Staff, models.PROTECT, related_name="+")
    wanted = models.BooleanField(default=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "staff"], name="one_digest_choice")]
