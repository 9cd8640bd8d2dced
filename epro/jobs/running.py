"""Making a job's file. Any number of workers may try the same job, and one of them gets it."""

import hashlib
import logging
import secrets
from datetime import datetime, timedelta
from time import monotonic
from typing import Any

from django.core.files import File
from django.core.files.storage import default_storage
from django.db import InterfaceError, OperationalError
from django.db.models import F
from django.utils import timezone

from epro.errors import Refused
from epro.jobs.contents import contents_of, note_before
from epro.jobs.kinds import Progress, kind_named
from epro.jobs.lease import Lost, holding, lease_length, while_held
from epro.jobs.models import Job

logger = logging.getLogger(__name__)

KEPT = timedelta(days=7)
KEPT_WITH_IDENTITY = timedelta(days=1)


def run_job(*, job_id: int, now: datetime) -> bool:
    """Says whether the job was still waiting. A failure is recorded on the job, and not raised."""
    path, started = f"jobs/{job_id}-{secrets.token_hex(16)}", monotonic()
    Job.objects.filter(pk=job_id, status=Job.Status.QUEUED).update(
        status=Job.Status.RUNNING, attempts=F("attempts") + 1, lease_until=now + lease_length(), path=path
    )
    if not (job := Job.objects.select_related("study").filter(pk=job_id, path=path).first()):
        return False
    try:
        with holding(job) as progress:
            outcome = _make(job, now, progress)
    except Lost:
        outcome = {}
    except Exception as error:
        if not isinstance(error, Refused):
            logger.exception("Job %s failed.", job.pk)
        outcome = {"status": Job.Status.FAILED, "failure": _cause(job, error)}
    finished_at = now + timedelta(seconds=int(monotonic() - started))
    recorded = outcome and while_held(job).update(**outcome, finished_at=finished_at, lease_until=None)
    if not (recorded and outcome["status"] == Job.Status.DONE):
        default_storage.delete(path)
    return True


def run_waiting() -> int:
    """Oldest first, until none is left. Returns how many were run."""
    count, waiting = 0, Job.objects.filter(status=Job.Status.QUEUED).order_by("pk")
    while job := waiting.first():
        count += run_job(job_id=job.pk, now=timezone.now())
    return count


def _make(job: Job, now: datetime, progress: Progress) -> dict[str, Any]:
    kind = kind_named(job.kind)
    before = note_before(job, kind.right)
    # Rights may have changed while it waited.
    kind.check(job.actor, now, job.study, job.parameters)
    output = kind.run(job.actor, now, job.study, job.parameters, progress)
    with output.stream as stream:
        progress(job.total, job.total)
        file, digest, size = File(stream), hashlib.sha256(), 0
        for chunk in file.chunks():
            digest.update(chunk)
            size += len(chunk)
        stream.seek(0)
        default_storage.save(job.path, file)
    holds = contents_of(job, kind.right, before, output.holds)
    return {
        "status": Job.Status.DONE,
        "done": job.total,
        "total": job.total,
        "file_name": output.name,
        "content_type": output.content_type,
        "size": size,
        "sha256": digest.hexdigest(),
        "holds": holds,
        "expires_at": now + (KEPT_WITH_IDENTITY if holds["erasable"] else KEPT),
    }


def _cause(job: Job, error: Exception) -> str:
    """Only a refusal is quoted, because any other message could hold a participant's data."""
    if isinstance(error, Refused):
        return str(error)
    if isinstance(error, MemoryError):
        cause = "The server ran out of memory"
    elif isinstance(error, OSError) and error.strerror:
        cause = f"The server could not read or write a file: {error.strerror}"
    elif isinstance(error, OperationalError | InterfaceError):
        cause = "The database stopped answering"
    else:
        cause = f"There was a fault in the software ({type(error).__name__})"
    return f"{cause}. Your administrator can find more in the log, under “Job {job.pk}”."
