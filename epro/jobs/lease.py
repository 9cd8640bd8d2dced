"""A worker's hold on a job. A thread renews it and saves the progress, since the work itself may be
reading in a transaction that cannot write."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.conf import settings
from django.db import Error, connection
from django.db.models import QuerySet
from django.utils import timezone

from epro.jobs.kinds import Progress
from epro.jobs.models import Job

logger = logging.getLogger(__name__)

LONGEST_SECONDS = 120
RENEWAL_SECONDS = 0.5


class Lost(Exception):
    """The job was cancelled, or given to another worker."""


def lease_length() -> timedelta:
    return timedelta(seconds=min(LONGEST_SECONDS, settings.EPRO_LEASE_SECONDS))


def while_held(job: Job) -> QuerySet[Job]:
    return Job.objects.filter(pk=job.pk, status=Job.Status.RUNNING, attempts=job.attempts)


@contextmanager
def holding(job: Job) -> Iterator[Progress]:
    ended, lost = threading.Event(), threading.Event()

    def progress(done: int, total: int) -> None:
        if lost.is_set():
            raise Lost
        job.done, job.total = done, total

    def renew() -> None:
        while not ended.wait(RENEWAL_SECONDS):
            try:
                until = timezone.now() + lease_length()
                if not while_held(job).update(lease_until=until, done=job.done, total=job.total):
                    lost.set()
                    break
            except Error:
                logger.warning("The lease of job %s could not be renewed.", job.pk)
                connection.close()
        connection.close()

    # Inside a caller's transaction, another connection could not see the job.
    if connection.in_atomic_block:
        yield progress
        return
    thread = threading.Thread(target=renew, name="lease", daemon=True)
    thread.start()
    try:
        yield progress
    finally:
        ended.set()
        thread.join()
