"""Putting jobs on Celery's heavy queue, for a worker to run."""

from collections.abc import Sequence
from typing import Any

from django.conf import settings
from kombu.exceptions import OperationalError
from redis import RedisError

from config.celery import app
from epro.jobs.models import Job

RUN_JOB_TASK = "epro.heavy.run_job"


def send_to_heavy_queue(jobs: Sequence[Job]) -> None:
    """A mark beside each task spares the queue a copy from every sweep. Redis loses both or neither."""
    try:
        with app.connection_for_write(settings.REDIS_URL) as broker:
            broker.ensure_connection(max_retries=0)
            channel: Any = broker.default_channel
            for job in jobs:
                mark = f"epro:handed:job:{job.pk}:{job.attempts}"
                if channel.client.set(mark, "", nx=True, ex=settings.EPRO_LEASE_SECONDS):
                    app.send_task(RUN_JOB_TASK, (job.pk,), ignore_result=True, connection=broker, retry=False)
    except (OperationalError, RedisError):
        raise ConnectionError("Redis cannot be reached at REDIS_URL. Files wait for the next tick.") from None
