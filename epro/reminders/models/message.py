from django.db import models

from epro.audit.models import FreeText
from epro.responses.models import Alert
from epro.studies.models import Participant, Site, Staff, Study


class Message(models.Model):
    """A row of the outbox. It holds no text and no address: the letter is built when it is sent."""

    class Kind(models.TextChoices):
        OPENING = "opening", "Reminder"
        CLOSING = "closing", "Reminder before closing"
        NUDGE = "nudge", "Diary week at risk"
        UNSENT = "unsent", "Reminder of a form not sent"
        BY_HAND = "by_hand", "Reminder sent by staff"
        LINK = "link", "Personal link"
        ALERT = "alert", "Alert"
        UNBLINDING = "unblinding", "Interviewer needed"
        DIGEST = "digest", "Daily digest"
        REPORT = "report", "Patient's report"

    class Channel(models.TextChoices):
        EMAIL = "email", "E-mail"
        SMS = "sms", "Text message"

    class Status(models.TextChoices):
        PENDING = "pending", "Waiting"
        SENT = "sent"
        MAILBOX = "mailbox", "In the mailbox, not sent"
        DROPPED = "dropped", "No longer needed"
        FAILED = "failed"

    key = models.CharField(max_length=120, unique=True)
    kind = models.CharField(max_length=20, choices=Kind)
    channel = models.CharField(max_length=10, choices=Channel, default=Channel.EMAIL)
    study = models.ForeignKey(Study, models.PROTECT, null=True, related_name="+")
    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="+")
    # It goes to `staff` if there is one, and otherwise to `participant`.
    participant = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="messages")
    staff = models.ForeignKey(Staff, models.PROTECT, null=True, related_name="+")
    alert = models.ForeignKey(Alert, models.PROTECT, null=True, related_name="messages")
    # A participant's. That of a member of staff is read from their account.
    address = models.ForeignKey(FreeText, models.PROTECT, null=True, related_name="+", db_index=False)
    # What a digest says: how much of each kind of work there was when it was queued.
    counts = models.JSONField(null=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    created_at = models.DateTimeField()
    # When a sender may next claim it: at once, when a lease runs out, or after a back-off.
    due_at = models.DateTimeField()
    attempt_count = models.PositiveIntegerField(default=0)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [
            models.Index(fields=["status", "due_at"], name="messages_to_send"),
            models.Index(fields=["created_at"], name="messages_by_age"),
        ]


class Attempt(models.Model):
    class Outcome(models.TextChoices):
        # It stays so if the sender dies.
        STARTED = "started"
        SENT = "sent"
        DELIVERED = "delivered"
        MAILBOX = "mailbox", "In the mailbox, not sent"
        DROPPED = "dropped", "No longer needed"
        DEFERRED = "deferred", "Failed, to be tried again"
        FAILED = "failed"

    message = models.ForeignKey(Message, models.PROTECT, related_name="attempts", db_index=False)
    number = models.PositiveIntegerField()
    at = models.DateTimeField()
    outcome = models.CharField(max_length=10, choices=Outcome, default=Outcome.STARTED)
    # In our own words, because a mail server's reply repeats the address.
    detail = models.CharField(max_length=200, blank=True)
    # It failed for a reason that is not about the recipient, such as a refused sender or a daily limit.
    our_fault = models.BooleanField(default=False, db_default=False)
    # When the text service said what became of it.
    reported_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["message", "number"], name="one_attempt_per_number")]
