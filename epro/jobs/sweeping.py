"""Putting jobs right by what the database says. It is safe to repeat, also in several places at once."""

from datetime import datetime, timedelta

from django.db.models import Q

from epro.jobs.dispatch import hand_over
from epro.jobs.lease import while_held
from epro.jobs.models import Job
from epro.jobs.results import delete_file, expire_if_due

MOST_ATTEMPTS = 3
LONGEST_WAIT = timedelta(days=1)
DIED = (
    f"The worker stopped {MOST_ATTEMPTS} times while making this file. It may have run out of memory. "
    "Ask for less at once, or tell your administrator."
)
NEVER_TAKEN = "No worker took this up within a day. Tell your administrator."


def sweep_jobs(*, now: datetime) -> None:
    failed = {"status": Job.Status.FAILED, "finished_at": now}
    for job in Job.objects.filter(status=Job.Status.RUNNING, lease_until__lt=now):
        again = {"status": Job.Status.QUEUED, "done": 0}
        change = again if job.attempts < MOST_ATTEMPTS else failed | {"failure": DIED}
        if while_held(job).filter(lease_until__lt=now).update(**change):
            delete_file(job)
    waiting = Job.objects.filter(status=Job.Status.QUEUED).order_by("pk")
    waiting.filter(created_at__lt=now - LONGEST_WAIT).update(**failed, failure=NEVER_TAKEN)
    try:
        if jobs := list(waiting):
            hand_over(jobs)
    finally:
        _delete_old_files(now)


def _delete_old_files(now: datetime) -> None:
    for job in Job.objects.filter(Q(expires_at__lte=now) | Q(holds__erasable=True), status=Job.Status.DONE):
        expire_if_due(job, now)
    ended = [Job.Status.FAILED, Job.Status.CANCELLED, Job.Status.EXPIRED]
    for job in Job.objects.filter(status__in=ended).exclude(path=""):
        delete_file(job)
