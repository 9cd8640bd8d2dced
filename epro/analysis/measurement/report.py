"""Reading a study and putting its measurement report together."""

from datetime import datetime

from epro.analysis.findings import Findings
from epro.analysis.groupings import groupings_of
from epro.analysis.measurement.choices import Choices
from epro.analysis.measurement.correlations import correlations_section
from epro.analysis.measurement.dif import dif_section
from epro.analysis.measurement.items import items_section
from epro.analysis.measurement.known_groups import known_groups_section
from epro.analysis.measurement.remarks import cautions, flagged
from epro.analysis.measurement.retest import retest_section
from epro.analysis.measurement.sample import Sample, sample_of
from epro.analysis.measurement.scales import scales_section
from epro.analysis.observations import Observed, Progress, observe
from epro.audit.actors import Actor
from epro.statistics.scales import measure
from epro.studies.models import Study

# Reading takes about this share of the time, and fitting the item models most of the rest.
_READING = 0.7


def report(actor: Actor, now: datetime, study: Study, choices: Choices, progress: Progress) -> Findings:
    """Progress is counted in participants throughout."""

    def read(done: int, total: int) -> None:
        progress(int(_READING * done), total)

    observed = observe(actor, now, study, sites=choices.sites, progress=read)
    everyone = len(observed.subjects)

    def fitted(done: int, total: int) -> None:
        progress(int(everyone * (_READING + (1 - _READING) * done / total)), everyone)

    found = report_on(observed, choices, fitted)
    progress(everyone, everyone)
    return found


def report_on(observed: Observed, choices: Choices, fitted: Progress) -> Findings:
    sample = sample_of(observed, choices)
    definition, sections = sample.definition, []
    if sample.cases:
        scores = {each.name: sample.scores(each) for each in definition.scores}
        measured = measure(definition, [case.sheet.answers for case in sample.cases], scores=scores)
        sections.append(items_section(sample, measured))
        if definition.scores:
            own = groupings_of(observed.scope.study.protocol)
            sections += [
                scales_section(sample, measured),
                retest_section(observed, choices, definition),
                correlations_section(observed, sample),
                known_groups_section(observed, sample),
                dif_section(sample, choices.dif_by, fitted, own.get(choices.dif_by)),
            ]
    elif choices.retest_first and definition.scores:
        sections.append(retest_section(observed, choices, definition))
    return Findings(
        title=f"Measurement report: {definition.short_name}",
        about=_about(observed, sample),
        remarks=[*cautions(observed, sample), *(flagged(sections) if sections else [])],
        sections=sections,
    )


def _about(observed: Observed, sample: Sample) -> dict[str, str]:
    scope, definition = observed.scope, sample.definition
    codes = ", ".join(site.code for site in scope.sites.values())
    return {
        "Questionnaire": f"{definition.name}, definition version {definition.version}",
        "Sites": "All" if scope.whole_study else codes,
        "Occasion": sample.occasion.label,
        "Participants": f"{len(sample.cases):,} analysed, of {len(observed.subjects):,} enrolled; "
        f"{sample.missed:,} missed this occasion",
        "Reference": definition.reference,
    }
