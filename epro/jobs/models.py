from django.db import models

from epro.audit.actors import Actor
from epro.studies.models import Study


class Job(models.Model):
    """A file that someone asked for. It is no part of the record, but the trail says who fetched it."""

    class Status(models.TextChoices):
        QUEUED = "queued", "Waiting"
        RUNNING = "running", "Being made"
        DONE = "done", "Ready"
        FAILED = "failed"
        EXPIRED = "expired"
        CANCELLED = "cancelled"

    UNFINISHED = (Status.QUEUED, Status.RUNNING)

    study = models.ForeignKey(Study, models.PROTECT, related_name="jobs")
    actor_kind = models.CharField(max_length=10)
    actor_id = models.BigIntegerField(null=True)
    actor_name = models.TextField()
    # Set if an API token asked, so that the file is made with that one role's rights.
    actor_membership_id = models.BigIntegerField(null=True)
    kind = models.CharField(max_length=40)
    parameters = models.JSONField(default=dict)
    description = models.TextField()
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    created_at = models.DateTimeField()
    finished_at = models.DateTimeField(null=True)
    done = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField(default=0)
    # Why it failed, or why its file went early.
    failure = models.TextField(blank=True)

    # A worker writes only while the count is still its own, so one that was given up for dead does no harm.
    attempts = models.PositiveSmallIntegerField(default=0)
    lease_until = models.DateTimeField(null=True)

    # The name in the storage. It is chosen before the file is written, and cleared after it is deleted.
    path = models.CharField(max_length=200, blank=True)
    file_name = models.TextField(blank=True)
    content_type = models.CharField(max_length=200, blank=True)
    size = models.BigIntegerField(null=True)
    sha256 = models.CharField(max_length=64, blank=True)
    expires_at = models.DateTimeField(null=True)
    # What the file holds: see epro.jobs.contents.
    holds = models.JSONField(default=dict)

    @property
    def actor(self) -> Actor:
        if self.actor_kind == "system":
            return Actor("system", self.actor_id, self.actor_name)
        return Actor("staff", self.actor_id, self.actor_name, self.actor_membership_id)

    @property
    def has_page(self) -> bool:
        """Whether its result is read in the portal, and not only downloaded."""
        return self.kind in ("measurement", "change")

    @property
    def unfinished(self) -> bool:
        return self.status in self.UNFINISHED
