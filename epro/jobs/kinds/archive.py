"""The archive copy of one participant."""

from datetime import datetime
from io import BytesIO

from epro.audit.actors import Actor
from epro.jobs.kinds import Kind, Output, Parameters, Progress
from epro.jobs.kinds.editions import asked_edition, described, held_by
from epro.reports.archive import write_archive
from epro.studies.access import Right
from epro.studies.models import Study


def _describe(study: Study, parameters: Parameters) -> str:
    return described(f"Archive copy of {parameters['participant']}", parameters)


def _run(actor: Actor, now: datetime, study: Study, parameters: Parameters, progress: Progress) -> Output:
    edition, stream = asked_edition(actor, now, study, parameters), BytesIO()
    return Output(write_archive(edition, stream, progress), "application/zip", stream, held_by(edition))


KIND = Kind(Right.VIEW_RECORDS, asked_edition, _describe, _run, patience_seconds=1)
