"""Dispatching jobs to Celery or the built-in server. The sweep does so again, so a lost call is harmless."""

import logging
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field

from django.conf import settings

from epro.jobs.models import Job

logger = logging.getLogger(__name__)


@dataclass
class Bell:
    """How the built-in server, which has no Redis, hears of a job."""

    attended: bool = False
    rung: threading.Event = field(default_factory=threading.Event)


BELL = Bell()


def has_workers() -> bool:
    return bool(settings.REDIS_URL) or BELL.attended


def hand_over(jobs: Sequence[Job]) -> None:
    if settings.REDIS_URL:
        # Imported here because a server without Redis needs no Celery.
        from epro.jobs.heavy_queue import send_to_heavy_queue

        send_to_heavy_queue(jobs)
    else:
        BELL.rung.set()


def hand_over_new(job: Job) -> None:
    try:
        hand_over([job])
    except ConnectionError:
        logger.warning("Redis cannot be reached, so job %s waits for the next sweep.", job.pk)
