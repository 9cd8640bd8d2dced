"""Celery's tasks for files. They carry an id only, so a lost or doubled task does no harm."""

from django.utils import timezone

from config.celery import app
from epro.jobs.heavy_queue import RUN_JOB_TASK
from epro.jobs.running import run_job
from epro.jobs.sweeping import sweep_jobs


@app.task(name="epro.sweep_jobs")
def sweep_jobs_task() -> None:
    sweep_jobs(now=timezone.now())


@app.task(name=RUN_JOB_TASK)
def run_job_task(job_id: int) -> None:
    run_job(job_id=job_id, now=timezone.now())
