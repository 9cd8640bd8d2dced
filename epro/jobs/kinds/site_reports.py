"""A site's reports as one zip. Its parameters are `site` (a code), `paper` and `identity`."""

from contextlib import ExitStack
from datetime import datetime
from tempfile import TemporaryFile

from epro.audit.actors import Actor
from epro.errors import Refused
from epro.jobs.kinds import Holds, Kind, Output, Parameters, Progress
from epro.jobs.kinds.editions import described
from epro.reports.site_reports import check_site_reports, write_site_reports
from epro.studies.access import Right, sites_of
from epro.studies.models import Site, Study


def _site(actor: Actor, now: datetime, study: Study, parameters: Parameters) -> Site:
    code = str(parameters.get("site"))
    if not (site := sites_of(actor, study, Right.VIEW_RECORDS).filter(code=code).first()):
        raise Refused(f"None of your sites has the code {code}.")
    check_site_reports(actor, site, str(parameters.get("paper", "")))
    return site


def _describe(study: Study, parameters: Parameters) -> str:
    return described(f"Reports of site {parameters['site']}", parameters)


def _run(actor: Actor, now: datetime, study: Study, parameters: Parameters, progress: Progress) -> Output:
    site, identity = _site(actor, now, study, parameters), bool(parameters.get("identity", True))
    with ExitStack() as unless_finished:
        stream = unless_finished.enter_context(TemporaryFile())
        name = write_site_reports(
            actor=actor,
            now=now,
            site=site,
            into=stream,
            paper=str(parameters.get("paper", "")),
            with_identity=identity,
            progress=progress,
        )
        unless_finished.pop_all()
    return Output(name, "application/zip", stream, Holds(sites=(site.pk,), identity=identity))


KIND = Kind(Right.VIEW_RECORDS, _site, _describe, _run, patience_seconds=1)
