from datetime import date, datetime

from django.db import models

from epro.audit.actors import Actor
from epro.audit.models import Audited, FreeText
from epro.audit.sensitivity import ARM, CODED, IDENTITY, SECRET, TEXT, audited
from epro.schedule.anchors import Anchors
from epro.schedule.days import local_date
from epro.studies.models.study import Site, Study, valid_code


class Participant(Audited):
    """The coded record. Who the person is lives in Identity."""

    class Status(models.TextChoices):
        ACTIVE = "active"
        PAUSED = "paused"
        WITHDRAWN = "withdrawn"
        LOST = "lost", "Lost to follow-up"
        DIED = "died"
        SCREENING = "screening"
        SCREEN_FAILURE = "screen_failure", "Screen failure"
        OFF_TREATMENT = "off_treatment", "Off treatment"
        COMPLETED = "completed"
        ENROLLED_IN_ERROR = "enrolled_in_error", "Enrolled in error"

    class Channel(models.TextChoices):
        EMAIL = "email", "E-mail"
        SMS = "sms", "Text message"
        NONE = "none", "No messages"

    # Those who are given forms and sent reminders.
    ANSWERING = (Status.ACTIVE, Status.SCREENING, Status.OFF_TREATMENT)
    ENDED = (
        Status.WITHDRAWN,
        Status.LOST,
        Status.DIED,
        Status.SCREEN_FAILURE,
        Status.COMPLETED,
        Status.ENROLLED_IN_ERROR,
    )
    CHAIN = ("participant", "pk")
    AUDITED = audited(
        study_id=CODED,
        site_id=CODED,
        code=CODED,
        status=CODED,
        time_zone=CODED,
        language=CODED,
        channel=CODED,
        consent_on=CODED,
        enrolled_on=CODED,
        day_one=CODED,
        cohort=CODED,
        screened_before_id=CODED,
    )

    study = models.ForeignKey(Study, models.PROTECT, related_name="participants")
    site = models.ForeignKey(Site, models.PROTECT, related_name="participants")
    code = models.CharField(max_length=20, validators=[valid_code])
    status = models.CharField(max_length=20, choices=Status, default=Status.ACTIVE)
    time_zone = models.CharField(max_length=64)
    language = models.CharField(max_length=15, default="en")
    channel = models.CharField(max_length=5, choices=Channel, default=Channel.EMAIL)
    consent_on = models.DateField(null=True, blank=True)
    enrolled_on = models.DateField()
    day_one = models.DateField(null=True, blank=True)
    cohort = models.CharField(max_length=60, blank=True, default="")
    # The record of the same person's last screening.
    screened_before = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="screened_again"
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "code"], name="one_participant_per_code")]

    @property
    def actor(self) -> Actor:
        return Actor("patient", self.pk, f"Participant {self.code}")

    @property
    def anchors(self) -> Anchors:
        booked = {each.visit: each.on for each in self.bookings.all() if each.on}
        # Most studies have no events, and are spared the query.
        occurrences = self.occurrences.all() if self.study.protocol.events else ()
        events = sorted(each.dated(self.time_zone) for each in occurrences if not each.cancelled_at)
        return Anchors(self.enrolled_on, self.day_one, booked, tuple(events), self.cohort)

    @property
    def is_answering(self) -> bool:
        return self.status in self.ANSWERING

    def today(self, now: datetime) -> date:
        return local_date(now, self.time_zone)


class Identity(Audited):
    """Points to erasable text, so the trail shows each change without repeating a name or an address."""

    CHAIN = ("participant", "participant")
    AUDITED = audited(
        participant_id=CODED,
        name_id=IDENTITY,
        email_id=IDENTITY,
        phone_id=IDENTITY,
        nickname_id=IDENTITY,
        erased_at=CODED,
    )

    participant = models.OneToOneField(Participant, models.PROTECT, related_name="identity")
    name = models.ForeignKey(FreeText, models.PROTECT, null=True, related_name="+")
    email = models.ForeignKey(FreeText, models.PROTECT, null=True, related_name="+")
    phone = models.ForeignKey(FreeText, models.PROTECT, null=True, related_name="+")
    # What pages and messages call them, so that two people with one address can tell whose is whose.
    nickname = models.ForeignKey(FreeText, models.PROTECT, null=True, related_name="+")
    erased_at = models.DateTimeField(null=True)


class StatusChange(Audited):
    """`on` is when it happened, which can be well before it was entered."""

    CHAIN = ("participant", "participant")
    AUDITED = audited(
        participant_id=CODED,
        status=CODED,
        on=CODED,
        reason_id=TEXT,
        entered_at=CODED,
        undone_at=CODED,
        ground=CODED,
    )

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="status_changes")
    status = models.CharField(max_length=20, choices=Participant.Status)
    on = models.DateField()
    # The coded reason, from studies/status_grounds.py. Empty where none was asked for.
    ground = models.CharField(max_length=30, blank=True, default="")
    reason = models.ForeignKey(FreeText, models.PROTECT, null=True, related_name="+", db_index=False)
    entered_at = models.DateTimeField()
    # Set for one that was entered by mistake, which then counts for nothing.
    undone_at = models.DateTimeField(null=True)


class Allocation(Audited):
    """The treatment arm. It has a row of its own, so that nothing shows it by accident."""

    CHAIN = ("participant", "participant")
    AUDITED = audited(participant_id=CODED, arm=ARM)

    participant = models.OneToOneField(Participant, models.PROTECT, related_name="allocation")
    arm = models.CharField(max_length=60)


class Booking(Audited):
    CHAIN = ("participant", "participant")
    AUDITED = audited(participant_id=CODED, visit=CODED, on=CODED)

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="bookings")
    visit = models.CharField(max_length=40)
    # Empty once the booking is taken back.
    on = models.DateField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["participant", "visit"], name="one_booking_per_visit")]


class Link(Audited):
    """A personal link. Its secret is derived from `public_id` and a key, and is never stored."""

    CHAIN = ("participant", "participant")
    AUDITED = audited(participant_id=CODED, public_id=SECRET, created_at=CODED, revoked_at=CODED)

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="links")
    public_id = models.CharField(max_length=16, unique=True)
    created_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["participant"], condition=models.Q(revoked_at=None), name="one_live_link"
            )
        ]
