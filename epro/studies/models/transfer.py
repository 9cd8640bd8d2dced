from django.db import models

from epro.audit.models import Audited
from epro.audit.sensitivity import CODED, audited
from epro.studies.models.participant import Participant
from epro.studies.models.study import Site


class Transfer(Audited):
    """A move to another site. `on` is the first day there."""

    CHAIN = ("participant", "participant")
    AUDITED = audited(
        participant_id=CODED,
        from_site_id=CODED,
        to_site_id=CODED,
        on=CODED,
        entered_at=CODED,
        undone_at=CODED,
    )

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="transfers")
    from_site = models.ForeignKey(Site, models.PROTECT, related_name="transfers_out")
    to_site = models.ForeignKey(Site, models.PROTECT, related_name="transfers_in")
    on = models.DateField()
    entered_at = models.DateTimeField()
    # Set for one that was entered by mistake, which then counts for nothing.
    undone_at = models.DateTimeField(null=True)


class FormerCode(Audited):
    """A code that was corrected, and that earlier exports may hold."""

    CHAIN = ("participant", "participant")
    AUDITED = audited(participant_id=CODED, code=CODED, replaced_at=CODED)

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="former_codes")
    code = models.CharField(max_length=20)
    replaced_at = models.DateTimeField()
