"""One participant's score report."""

from datetime import datetime

from epro.audit.actors import Actor
from epro.jobs.kinds import Kind, Output, Parameters, Progress
from epro.jobs.kinds.editions import asked_edition, described, pdf_output
from epro.reports.pdf import report_document
from epro.studies.access import Right
from epro.studies.models import Study


def _describe(study: Study, parameters: Parameters) -> str:
    return described(f"Report of {parameters['participant']}", parameters)


def _run(actor: Actor, now: datetime, study: Study, parameters: Parameters, progress: Progress) -> Output:
    edition = asked_edition(actor, now, study, parameters)
    return pdf_output(edition, report_document(edition))


KIND = Kind(Right.VIEW_RECORDS, asked_edition, _describe, _run)
