"""What the statistical reports share: the parameters `instrument`, `sites` (codes) and `by_arm`."""

from collections.abc import Callable
from datetime import datetime
from io import BytesIO

from django.utils.text import slugify

from epro.analysis.downloads import write_bundle
from epro.analysis.findings import Findings
from epro.analysis.printing import findings_pdf, paper_of
from epro.audit.actors import Actor
from epro.exports.filters import Filters
from epro.exports.request_checks import checked_filters
from epro.jobs.kinds import Holds, Kind, Output, Parameters, Progress
from epro.reports.printing import pdf_problem
from epro.studies.access import Right, sites_of
from epro.studies.models import Study


def analysis_kind(
    name: str,
    check: Callable[[Actor, datetime, Study, Parameters], object],
    describe: Callable[[Study, Parameters], str],
    findings: Callable[[Actor, datetime, Study, Parameters, Progress], Findings],
) -> Kind:
    def run(actor: Actor, now: datetime, study: Study, parameters: Parameters, progress: Progress) -> Output:
        # In the study's own spelling, or a site could be in the report and not in its Holds.
        asked = Filters(sites=parameters.get("sites") or ())
        chosen = checked_filters(actor, now, study, asked, Right.VIEW_TOTALS).sites
        allowed = sites_of(actor, study, Right.VIEW_TOTALS)
        sites = list(allowed.filter(code__in=chosen) if chosen else allowed)
        found = findings(actor, now, study, parameters, progress)
        progress(1, 1)
        by_arm, stream, pdf = bool(parameters.get("by_arm")), BytesIO(), None
        if not pdf_problem():
            pdf = findings_pdf(found, study=study, now=now, paper=paper_of(sites), by_arm=by_arm)
        write_bundle(found, pdf, stream)
        holds = Holds(sites=tuple(site.pk for site in sites) if chosen else None, arm=by_arm)
        file_name = f"{study.code}_{name}_{slugify(parameters['instrument'])}_{now:%Y%m%dT%H%M%SZ}.zip"
        return Output(file_name, "application/zip", stream, holds)

    return Kind(Right.VIEW_TOTALS, check, describe, run, patience_seconds=1)
