"""The measurement report: whether a questionnaire measured soundly in this study."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from epro.analysis.findings import Findings
from epro.analysis.measurement.choices import check, describe
from epro.analysis.observations import Progress
from epro.audit.actors import Actor
from epro.studies.models import Study

__all__ = ["check", "describe", "findings"]


def findings(
    actor: Actor, now: datetime, study: Study, parameters: Mapping[str, Any], progress: Progress
) -> Findings:
    # It loads SciPy and statsmodels, which a web worker must not.
    from epro.analysis.measurement.report import report

    return report(actor, now, study, check(actor, now, study, parameters), progress)
