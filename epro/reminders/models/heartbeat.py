from django.db import models


class Heartbeat(models.Model):
    """One row, which every tick overwrites."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    # The last tick in which every stage worked.
    succeeded_at = models.DateTimeField(null=True)
    # The stages that failed in the latest tick.
    failing = models.JSONField(default=list)
