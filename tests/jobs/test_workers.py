"""Real Redis, Celery and server processes."""

from dataclasses import replace
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.utils import timezone
from redis import Redis

from epro.jobs.kinds import export
from epro.jobs.models import Job
from epro.jobs.requests import cancel_job
from epro.jobs.sweeping import sweep_jobs
from tests.support.builders import make_participant
from tests.support.servers import PATIENCE_SECONDS, wait_for

pytestmark = pytest.mark.django_db(transaction=True)
HEAVY = ("worker", "--queues=heavy", "--concurrency=1", "--include=tests.support.gated_job")


def reaches(job, process, **state):
    wait_for(Job.objects.filter(pk=job.pk, **state).exists, f"a job with {state}", process)


def test_a_job_outlives_redis_and_its_worker(
    start_celery, ask, study, client, settings, tmp_path, monkeypatch
):
    job = ask(gate=str(tmp_path / "gate"))
    with Redis.from_url(settings.REDIS_URL) as redis:
        sweep_jobs(now=timezone.now())
        assert (redis.llen("heavy"), redis.llen("celery")) == (1, 0)
        redis.flushall()
    sweep_jobs(now=timezone.now())
    worker = start_celery(*HEAVY, EPRO_LEASE_SECONDS="2")
    reaches(job, worker, status="running", done=1, total=2)
    worker.stop()
    make_participant(study)

    worker = start_celery(*HEAVY)
    sweepers = start_celery("worker", "--concurrency=1"), start_celery("beat")
    reaches(job, worker, status="running", attempts=2, done=1)
    for each in sweepers:
        each.stop()
    make_participant(study)
    (tmp_path / "gate").touch()
    reaches(job, worker, status="done")
    assert client.get(f"/studies/TEST/files/{job.pk}/download/").getvalue() == b"2"

    # Cancelling frees the one worker for an export.
    endless = ask(gate=str(tmp_path / "never"))
    reaches(endless, worker, done=1)
    cancel_job(actor=endless.actor, now=timezone.now(), job=endless)
    monkeypatch.setattr(export, "KIND", replace(export.KIND, patience_seconds=PATIENCE_SECONDS))
    zipped = client.post("/studies/TEST/exports/", {"format": "csv"}).getvalue()
    assert b"01-003" in ZipFile(BytesIO(zipped)).read("completion.csv")


def test_the_built_in_server_makes_files_without_redis(start_site, ask, client):
    job = ask("export")
    reaches(job, start_site(), status="done")
    assert client.get(f"/studies/TEST/files/{job.pk}/download/").getvalue().startswith(b"PK")
