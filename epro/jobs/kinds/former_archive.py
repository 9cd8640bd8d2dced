"""A site's archive copy of someone who has left it. `transfer` is an id, in place of `participant`."""

from dataclasses import replace
from datetime import datetime
from io import BytesIO

from epro.audit.actors import Actor
from epro.errors import Refused
from epro.jobs.kinds import Kind, Output, Parameters, Progress
from epro.jobs.kinds.editions import described, held_by
from epro.reports.archive import write_archive
from epro.reports.archive_editions import archive_edition
from epro.reports.editions import Edition
from epro.schedule.days import spell
from epro.studies.access import Right
from epro.studies.models import Study, Transfer
from epro.studies.site_history import code_when_leaving, departures


def _edition(actor: Actor, now: datetime, study: Study, parameters: Parameters) -> Edition:
    if not (transfer := departures(actor, study).filter(pk=parameters["transfer"]).first()):
        raise Refused("That transfer was undone, or was not from one of your sites.")
    return archive_edition(
        actor=actor,
        now=now,
        participant=transfer.participant,
        paper=str(parameters.get("paper", "")),
        with_identity=bool(parameters.get("identity", True)),
        with_arm=bool(parameters.get("arm")),
        until=transfer,
    )


def _describe(study: Study, parameters: Parameters) -> str:
    transfer = Transfer.objects.get(pk=parameters["transfer"])
    return described(f"Archive copy of {code_when_leaving(transfer)} until {spell(transfer.on)}", parameters)


def _run(actor: Actor, now: datetime, study: Study, parameters: Parameters, progress: Progress) -> Output:
    edition, stream = _edition(actor, now, study, parameters), BytesIO()
    holds = replace(held_by(edition), until=parameters["transfer"])
    return Output(write_archive(edition, stream, progress), "application/zip", stream, holds)


KIND = Kind(Right.VIEW_RECORDS, _edition, _describe, _run, patience_seconds=1)
