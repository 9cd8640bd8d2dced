"""A single response as a PDF. `response` is its id."""

from datetime import datetime

from epro.audit.actors import Actor
from epro.jobs.kinds import Kind, Output, Parameters, Progress
from epro.jobs.kinds.editions import asked_edition, described, pdf_output
from epro.reports.response_pdf import response_document, response_of
from epro.studies.access import Right
from epro.studies.models import Study


def _check(actor: Actor, now: datetime, study: Study, parameters: Parameters) -> None:
    response_of(asked_edition(actor, now, study, parameters).participant, parameters.get("response", 0))


def _describe(study: Study, parameters: Parameters) -> str:
    return described(f"Response {parameters['response']} of {parameters['participant']}", parameters)


def _run(actor: Actor, now: datetime, study: Study, parameters: Parameters, progress: Progress) -> Output:
    edition = asked_edition(actor, now, study, parameters)
    return pdf_output(edition, response_document(edition, parameters["response"]))


KIND = Kind(Right.VIEW_RECORDS, _check, _describe, _run)
