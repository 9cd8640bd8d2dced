"""Celery's tasks for files. They carry an id only, so a lost or doubled task does no harm."""

from collections.abc import Sequence
from typing import Any

from django.conf import settings
from django.utils import timezone
from kombu.exceptions import OperationalError
from redis import RedisError

from config.celery import app
from epro.jobs.models import Job
from epro.jobs.running import run_job
from epro.jobs.sweeping import sweep_jobs


@app.task(name="epro.sweep_jobs")
def sweep_jobs_task() -> None:
    sweep_jobs(now=timezone.now())


@app.task(name="epro.heavy.run_job")
def run_job_task(job_id: int) -> None:
    run_job(job_id=job_id, now=timezone.now())


def send_to_heavy_queue(jobs: Sequence[Job]) -> None:
    """A mark beside each task spares the queue a copy from every sweep. Redis loses both or neither."""
    try:
        with app.connection_for_write(settings.REDIS_URL) as broker:
            broker.ensure_connection(max_retries=0)
            channel: Any = broker.default_channel
            for job in jobs:
                mark = f"epro:handed:job:{job.pk}:{job.attempts}"
                if channel.client.set(mark, "", nx=True, ex=settings.EPRO_LEASE_SECONDS):
                    app.send_task(
                        run_job_task.name, (job.pk,), ignore_result=True, connection=broker, retry=False
                    )
    except (OperationalError, RedisError):
        raise ConnectionError("Redis cannot be reached at REDIS_URL. Files wait for the next tick.") from None
