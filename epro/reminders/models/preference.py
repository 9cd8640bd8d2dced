from django.db import models

from epro.audit.models import Audited
from epro.audit.sensitivity import CODED, audited
from epro.studies.models import Participant


class Preference(Audited):
    """What a participant has said about messages. Without a row, the study's defaults hold."""

    class Via(models.TextChoices):
        LINK = "link", "By the link in a message"
        MAIL_PROGRAM = "mail_program", "By their mail program"
        TEXT = "text", "By text message"
        OWN_PAGE = "own_page", "On their own page"
        STAFF = "staff", "Through the site"

    CHAIN = ("participant", "participant")
    AUDITED = audited(participant_id=CODED, remind_at=CODED, opted_out_at=CODED, opted_out_via=CODED)

    participant = models.OneToOneField(Participant, models.PROTECT, related_name="preference")
    remind_at = models.TimeField(null=True)
    opted_out_at = models.DateTimeField(null=True)
    opted_out_via = models.CharField(max_length=15, choices=Via, blank=True)
