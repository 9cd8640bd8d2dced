"""Fetching a finished file, and deleting one that may no longer be kept."""

import hashlib
import logging
from collections.abc import Callable
from contextlib import ExitStack
from datetime import datetime
from typing import IO

from django.core.files.storage import default_storage

from epro.audit.actors import Actor
from epro.audit.trail import recording
from epro.errors import NotAllowed, Refused
from epro.jobs.contents import holds_removed_words, names_someone_erased, no_longer_allowed, still_allowed
from epro.jobs.models import Job
from epro.jobs.requests import require_asker
from epro.studies.models import Study

logger = logging.getLogger(__name__)

ERASED = "A participant in it has been erased since it was made."
REDACTED = "Typed text in it has been redacted or refiled since it was made."
MISSING = "It is no longer in the server's storage."
DAMAGED = "The stored copy was damaged, so none of it was sent."
DENIED = "It holds data that you may no longer see."
_CHUNK = 256 * 1024


class Expired(Refused):
    def __init__(self, why: str) -> None:
        super().__init__(" ".join(filter(None, ["This file has expired.", why, "Ask for it again."])))


class StorageAway(Refused):
    def __init__(self) -> None:
        super().__init__(
            "The server cannot read its stored files just now. Try again in a few minutes, "
            "and tell your administrator if this goes on."
        )


def open_result(
    *,
    actor: Actor,
    now: datetime,
    job: Job,
    part: str = "",
    check: Callable[[IO[bytes]], None] | None = None,
) -> IO[bytes]:
    """The caller closes it. Its name and type are `job.file_name` and `job.content_type`.

    A caller that passes on only some of it names that `part` for the trail. The part "page" counts as a view.
    `check` may refuse the file before the trail records it. Call this outside any transaction, because the
    whole file is read first, to compare it with its SHA-256.
    """
    require_asker(actor, job)
    job.refresh_from_db()
    expire_if_due(job, now)
    if job.status == Job.Status.EXPIRED:
        raise Expired(job.failure)
    if job.status != Job.Status.DONE:
        raise Refused("This file is not ready yet." if job.unfinished else job.failure or "It was cancelled.")
    if not still_allowed(actor, job):
        raise NotAllowed("This file holds data that your role no longer lets you see. Ask for a new one.")
    participants = job.holds["participants"]
    about = participants[0] if len(participants) == 1 else None
    details = {"file": job.pk, "kind": job.kind, "sha256": job.sha256} | ({"part": part} if part else {})
    with ExitStack() as unless_delivered:
        stream = _open_whole(job, unless_delivered)
        if check:
            check(stream)
        stream.seek(0)
        with recording(actor=actor, now=now, study_id=job.study_id, participant_id=about) as trail:
            trail.event("file.viewed" if part == "page" else "file.downloaded", details)
        unless_delivered.pop_all()
    return stream


def _open_whole(job: Job, closing: ExitStack) -> IO[bytes]:
    digest = hashlib.sha256()
    try:
        stream: IO[bytes] = closing.enter_context(default_storage.open(job.path, "rb"))
        while chunk := stream.read(_CHUNK):
            digest.update(chunk)
    except FileNotFoundError:
        why = MISSING
    except Exception as error:
        # Each kind of storage has errors of its own.
        logger.exception("The file of job %s could not be read.", job.pk)
        raise StorageAway from error
    else:
        if not job.sha256 or digest.hexdigest() == job.sha256:
            return stream
        logger.error(
            "The file of job %s does not match its SHA-256. Check the storage in EPRO_FILES.", job.pk
        )
        why = DAMAGED
    closing.close()
    _expire(job, why)
    raise Expired(why)


def mark_denied(actor: Actor, study: Study, jobs: list[Job]) -> None:
    """For a page: a file that would be refused reads as expired. Nothing is stored, as a right can return."""
    for job in no_longer_allowed(actor, study, [each for each in jobs if each.status == Job.Status.DONE]):
        job.status, job.failure = Job.Status.EXPIRED, DENIED


def expire_if_due(job: Job, now: datetime) -> None:
    if job.status != Job.Status.DONE:
        return
    if job.expires_at and job.expires_at <= now:
        _expire(job, "")
    elif names_someone_erased(job):
        _expire(job, ERASED)
    elif holds_removed_words(job):
        _expire(job, REDACTED)


def _expire(job: Job, why: str) -> None:
    job.status, job.failure = Job.Status.EXPIRED, why
    job.save(update_fields=["status", "failure"])
    delete_file(job)


def delete_file(job: Job) -> None:
    if job.path:
        default_storage.delete(job.path)
        Job.objects.filter(pk=job.pk, path=job.path).update(path="")
