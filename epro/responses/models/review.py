from django.db import models

from epro.audit.models import Audited, FreeText
from epro.audit.sensitivity import CODED, TEXT, audited
from epro.responses.models.response import Response
from epro.studies.models import Participant, Staff


class Query(Audited):
    """A monitor's question to the site about a response, or one item of it."""

    class Status(models.TextChoices):
        OPEN = "open"
        ANSWERED = "answered"
        CLOSED = "closed"

    CHAIN = ("participant", "participant")
    AUDITED = audited(
        participant_id=CODED, response_id=CODED, item=CODED, status=CODED, raised_at=CODED, raised_by_id=CODED
    )

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="queries")
    response = models.ForeignKey(Response, models.PROTECT, related_name="queries")
    item = models.CharField(max_length=64, blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.OPEN)
    raised_at = models.DateTimeField()
    raised_by = models.ForeignKey(Staff, models.PROTECT, related_name="+")


class QueryNote(Audited):
    """One step in a query's thread. Monitors read the text, though they see no other free text."""

    class Step(models.TextChoices):
        RAISED = "raised"
        ANSWERED = "answered"
        SENT_BACK = "sent_back", "Sent back"
        CLOSED = "closed"

    CHAIN = ("participant", "query__participant")
    # A note may repeat the answer that it is about.
    INSTRUMENT = "query__response__instrument"
    AUDITED = audited(query_id=CODED, step=CODED, text_id=TEXT, written_at=CODED, written_by_id=CODED)

    query = models.ForeignKey(Query, models.PROTECT, related_name="notes")
    step = models.CharField(max_length=10, choices=Step)
    text = models.ForeignKey(FreeText, models.PROTECT, null=True, related_name="+", db_index=False)
    written_at = models.DateTimeField()
    written_by = models.ForeignKey(Staff, models.PROTECT, related_name="+")
