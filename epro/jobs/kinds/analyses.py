"""What the statistical reports share. Their parameters have `instrument`, and may have `sites` and `by_arm`."""

from collections.abc import Callable
from datetime import datetime
from io import BytesIO

from django.utils.text import slugify

from epro.analysis.findings import Findings
from epro.audit.actors import Actor
from epro.jobs.kinds import Holds, Kind, Output, Parameters, Progress
from epro.studies.access import Right
from epro.studies.models import Study


def analysis_kind(
    name: str,
    check: Callable[[Actor, datetime, Study, Parameters], object],
    describe: Callable[[Study, Parameters], str],
    findings: Callable[[Actor, datetime, Study, Parameters, Progress], Findings],
) -> Kind:
    def run(actor: Actor, now: datetime, study: Study, parameters: Parameters, progress: Progress) -> Output:
        found = findings(actor, now, study, parameters, progress)
        stream = BytesIO(found.model_dump_json().encode())
        file_name = f"{study.code}_{name}_{slugify(parameters['instrument'])}_{now:%Y%m%dT%H%M%SZ}.zip"
        return Output(file_name, "application/zip", stream, Holds(arm=bool(parameters.get("by_arm"))))

    return Kind(Right.VIEW_TOTALS, check, describe, run, patience_seconds=1)
