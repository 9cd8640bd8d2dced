"""Asking for a measurement or change report, and reading it. A job has made all that is shown here."""

from typing import Protocol

from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern

from epro.errors import Refused
from epro.jobs.asking import jobs_of, start_job
from epro.jobs.kinds import Parameters
from epro.jobs.waiting import wait_for
from epro.portal.jobs import RECENT
from epro.portal.scopes import StudyScope


class Options(Protocol):
    """A Django form."""

    def is_valid(self) -> bool: ...
    def add_error(self, field: None, error: str) -> None: ...
    def parameters(self) -> Parameters: ...


def analysis_page(
    scope: StudyScope,
    kind: str,
    form: Options,
    *,
    title: str,
    intro: str,
    template: str = "portal/analyses/ask.html",
) -> HttpResponse:
    """Call it outside any transaction. Another `template` extends this one, and fills its block `fields`."""
    if form.is_valid():
        try:
            job = start_job(
                actor=scope.actor, now=scope.now, study=scope.study, kind=kind, parameters=form.parameters()
            )
        except Refused as refusal:
            form.add_error(None, str(refusal))
        else:
            wait_for(job, scope.now)
            return redirect(scope.study_url("job", job.pk))
    jobs = jobs_of(scope.actor, scope.study).filter(kind=kind).defer("holds")[:RECENT]
    return scope.render(template, {"form": form, "title": title, "intro": intro, "jobs": list(jobs)})


urlpatterns: list[URLPattern] = []
