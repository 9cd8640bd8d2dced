from datetime import datetime

from django.db import models

from epro.audit.actors import Actor
from epro.audit.models import Audited, FreeText
from epro.audit.sensitivity import CODED, SECRET, TEXT, audited
from epro.responses.models import Response
from epro.studies.models import Membership, Participant, Role, Site, Study


class Token(Audited):
    """Lets a program act in one role of one person. Only a hash of its secret is kept."""

    CHAIN = ("study", "membership__study")
    AUDITED = audited(
        membership_id=CODED,
        role=CODED,
        site_id=CODED,
        sees_arm=CODED,
        account_epoch=CODED,
        purpose_id=TEXT,
        digest=SECRET,
        created_at=CODED,
        expires_at=CODED,
        revoked_at=CODED,
        limited=CODED,
    )

    membership = models.ForeignKey(Membership, models.PROTECT, related_name="+")
    # The role as it was, so that a later promotion cannot widen a token already handed to someone.
    role = models.CharField(max_length=20, choices=Role)
    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="+", db_index=False)
    sees_arm = models.BooleanField()
    # Whatever ends the owner's sessions for good ends the token too.
    account_epoch = models.PositiveIntegerField()
    purpose = models.ForeignKey(FreeText, models.PROTECT, related_name="+", db_index=False)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True)
    # To enrolling and dating: see limits.py.
    limited = models.BooleanField(default=False)
    # Bookkeeping, and so not audited.
    last_used_at = models.DateTimeField(null=True)

    @property
    def label(self) -> str:
        """How the trail tells it from its owner."""
        return f"(API token {self.pk})"

    @property
    def actor(self) -> Actor:
        owner = self.membership.staff
        name = f"{owner.name} {self.label} <{owner.email}>"
        return Actor("staff", owner.pk, name, self.membership_id)

    def why_ended(self, now: datetime) -> str:
        """Empty while it works."""
        held = self.membership
        if self.revoked_at:
            return "It was revoked."
        if now >= self.expires_at:
            return "It has expired."
        if held.revoked_at:
            return "Its role was revoked."
        if (held.role, held.site_id, held.sees_arm) != (self.role, self.site_id, self.sees_arm):
            return "Its role was changed."
        if not held.staff.is_active or held.staff.session_epoch != self.account_epoch:
            return "Its owner's account was deactivated, or its second factor was changed."
        return ""


class Receipt(models.Model):
    """Which participant an Idempotency-Key made. Neither the key nor the request is kept."""

    membership = models.ForeignKey(Membership, models.PROTECT, related_name="+", db_index=False)
    key_digest = models.CharField(max_length=64)
    request_digest = models.CharField(max_length=64)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+", db_index=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["membership", "key_digest"], name="one_receipt_per_key")
        ]


class Round(models.Model):
    """One numbering of changes. A cursor names it by `mark`, which a restored database cannot repeat."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="+", db_index=False)
    mark = models.CharField(max_length=16, unique=True)
    last_position = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "last_position"], name="one_round_per_end")]


class Change(models.Model):
    """Where a response stands in its study's feed. It moves to the end each time it changes."""

    response = models.OneToOneField(Response, models.PROTECT, primary_key=True, related_name="+")
    study = models.ForeignKey(Study, models.PROTECT, related_name="+", db_index=False)
    round = models.ForeignKey(Round, models.PROTECT, related_name="+", db_index=False)
    position = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "position"], name="one_change_per_position")]


class Watermark(models.Model):
    """How many entries of a participant's audit chain the feed has taken in."""

    participant = models.OneToOneField(Participant, models.PROTECT, primary_key=True, related_name="+")
    length = models.PositiveIntegerField()
