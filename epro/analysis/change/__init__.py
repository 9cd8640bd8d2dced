"""The change report. Asking for one is light: SciPy is loaded only when it is made."""

from collections.abc import Callable
from datetime import datetime

from epro.analysis.change.choices import Parameters, check, describe
from epro.analysis.findings import Findings
from epro.audit.actors import Actor
from epro.studies.models import Study

__all__ = ["check", "describe", "findings"]


def findings(
    actor: Actor, now: datetime, study: Study, parameters: Parameters, progress: Callable[[int, int], None]
) -> Findings:
    from epro.analysis.anchors import PGIC
    from epro.analysis.change.deaths import deaths_of
    from epro.analysis.change.report import report
    from epro.analysis.observations import observe

    asked = check(actor, now, study, parameters)
    anchors = study.questionnaires.filter(instrument=PGIC.instrument).values_list("instrument", flat=True)
    observed = observe(
        actor, now, study, instruments=[asked.instrument, *anchors], sites=asked.sites, progress=progress
    )
    return report(observed, asked, deaths_of(observed, asked.instrument))
