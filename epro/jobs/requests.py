"""Requesting, listing and cancelling background jobs. A job is seen only by whoever asked for it."""

import json
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet

from epro.audit.actors import Actor
from epro.audit.trail import recording
from epro.errors import NotAllowed, Refused
from epro.jobs.dispatch import hand_over_new
from epro.jobs.kinds import Parameters, kind_named
from epro.jobs.models import Job
from epro.studies.access import rights_somewhere
from epro.studies.models import Study

MOST_UNFINISHED = 5


class TooManyJobs(Refused):
    def __init__(self) -> None:
        super().__init__(
            f"You have {MOST_UNFINISHED} files waiting or being made. Let one finish, or cancel one."
        )


def start_job(*, actor: Actor, now: datetime, study: Study, kind: str, parameters: Parameters) -> Job:
    """Asking again for a file that is not yet finished gives the same job."""
    chosen = kind_named(kind)
    if actor.kind != "system" and chosen.right not in rights_somewhere(actor, study):
        raise NotAllowed("Your role does not allow this.")
    # As the worker will read them, with lists for tuples.
    parameters = json.loads(json.dumps(dict(parameters)))
    chosen.check(actor, now, study, parameters)
    description = chosen.describe(study, parameters)
    with recording(actor=actor, now=now, study_id=study.pk) as trail:
        # The second click of a double click waits here for the first.
        Study.objects.select_for_update(no_key=True).only("pk").get(pk=study.pk)
        unfinished = list(jobs_of(actor, study).filter(status__in=Job.UNFINISHED))
        for job in unfinished:
            if (job.kind, job.parameters, job.actor_membership_id) == (kind, parameters, actor.membership_id):
                return job
        if len(unfinished) >= MOST_UNFINISHED:
            raise TooManyJobs
        job = Job.objects.create(
            study=study,
            actor_kind=actor.kind,
            actor_id=actor.id,
            actor_name=actor.name,
            actor_membership_id=actor.membership_id,
            kind=kind,
            parameters=parameters,
            description=description,
            created_at=now,
        )
        trail.event("file.requested", {"file": job.pk, "kind": kind})
        transaction.on_commit(lambda: hand_over_new(job))
    return job


def jobs_of(actor: Actor, study: Study) -> QuerySet[Job]:
    """Newest first. An API token sees only what tokens of its role asked for."""
    jobs = Job.objects.filter(study=study, actor_kind=actor.kind, actor_id=actor.id).order_by("-pk")
    return jobs.filter(actor_membership_id=actor.membership_id) if actor.membership_id else jobs


def require_asker(actor: Actor, job: Job) -> None:
    same_role = actor.membership_id in (None, job.actor_membership_id)
    if (actor.kind, actor.id) != (job.actor_kind, job.actor_id) or not same_role:
        raise NotAllowed("This file was asked for by someone else.")


def cancel_job(*, actor: Actor, now: datetime, job: Job) -> None:
    """A worker that has begun stops when it next reports progress. Cancelling twice does nothing more."""
    require_asker(actor, job)
    with recording(actor=actor, now=now, study_id=job.study_id) as trail:
        unfinished = Job.objects.filter(pk=job.pk, status__in=Job.UNFINISHED)
        if unfinished.update(status=Job.Status.CANCELLED, finished_at=now):
            trail.event("file.cancelled", {"file": job.pk, "kind": job.kind})
    job.refresh_from_db()
    if job.status != Job.Status.CANCELLED:
        raise Refused("It had already finished, so it was not cancelled.")
