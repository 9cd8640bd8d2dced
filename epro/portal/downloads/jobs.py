"""Pages for background jobs: their progress, their file's download, and the list of one's own."""

from typing import Any

from django.http import FileResponse, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django_htmx.http import HttpResponseClientRefresh

from epro.errors import Refused
from epro.jobs.kinds import Parameters
from epro.jobs.models import Job
from epro.jobs.requests import cancel_job, jobs_of, start_job
from epro.jobs.results import expire_if_due, mark_denied, open_result
from epro.jobs.waiting import queue_status, wait_for
from epro.portal.base.guards import study_page
from epro.portal.base.scopes import StudyScope

RECENT = 20


def deliver(scope: StudyScope, kind: str, parameters: Parameters) -> HttpResponseBase:
    """The file if it is ready soon, else the way to its progress page. Call it outside any transaction."""
    job = start_job(actor=scope.actor, now=scope.now, study=scope.study, kind=kind, parameters=parameters)
    wait_for(job, scope.now)
    if job.status == Job.Status.FAILED:
        raise Refused(job.failure)
    if job.status == Job.Status.DONE:
        return _file(scope, job)
    return redirect(scope.study_url("job", job.pk))


def recent_files(scope: StudyScope) -> list[Job]:
    """For portal/jobs/recent.html, as `jobs`."""
    jobs = list(jobs_of(scope.actor, scope.study)[:RECENT])
    mark_denied(scope.actor, scope.study, jobs)
    return jobs


def _file(scope: StudyScope, job: Job) -> FileResponse:
    stream = open_result(actor=scope.actor, now=scope.now, job=job)
    return FileResponse(stream, as_attachment=True, filename=job.file_name, content_type=job.content_type)


def _own(scope: StudyScope, job: int) -> Job:
    return get_object_or_404(jobs_of(scope.actor, scope.study), pk=job)


def _state(scope: StudyScope, job: Job) -> dict[str, Any]:
    # These pages ask again by themselves. With the session left unsaved, that does not count as activity.
    scope.request.session.modified = False
    expire_if_due(job, scope.now)
    mark_denied(scope.actor, scope.study, [job])
    stuck = job.status == Job.Status.QUEUED and queue_status(scope.now)["state"] == "stuck"
    waits = job.unfinished and not job.total and (job.has_page or job.kind in ("export", "archive"))
    return {"job": job, "stuck": stuck, "waits_for_updates": waits}


@study_page(None)
def files(scope: StudyScope) -> HttpResponse:
    return scope.render("portal/jobs/files.html", {"jobs": recent_files(scope)})


@study_page(None)
def job_page(scope: StudyScope, job: int) -> HttpResponse:
    state = _state(scope, found := _own(scope, job))
    if found.has_page and found.status == Job.Status.DONE:
        return redirect(scope.study_url("analysis", found.kind, job))
    return scope.render("portal/jobs/job.html", state)


@study_page(None)
def job_progress(scope: StudyScope, job: int) -> HttpResponse:
    state = _state(scope, _own(scope, job))
    if state["job"].unfinished:
        return scope.render("portal/jobs/progress.html", state)
    return HttpResponseClientRefresh()


@study_page(None)
def job_download(scope: StudyScope, job: int) -> HttpResponseBase:
    return _file(scope, _own(scope, job))


@study_page(None)
def job_cancel(scope: StudyScope, job: int) -> HttpResponse:
    found = _own(scope, job)
    if scope.posted is not None:
        cancel_job(actor=scope.actor, now=scope.now, job=found)
    return redirect(scope.study_url("job", job))
