"""The section on how the scores go with those of the study's other questionnaires."""

from epro.analysis.anchors import ANCHORS, PAIRING, companion
from epro.analysis.findings import Column, Plot, Remark, Row, Section, Table
from epro.analysis.measurement.plots import drawable, trace
from epro.analysis.measurement.rows import SCALE, N, P, of, row
from epro.analysis.measurement.sample import Sample, headline
from epro.analysis.observations import Observed
from epro.instruments.definition import Definition
from epro.statistics.validity import spearman

_RATINGS_OF_CHANGE = {each.instrument for each in ANCHORS.values() if each.no_change is not None}


def correlations_section(observed: Observed, sample: Sample) -> Section:
    parts: list[Table | Plot | Remark] = []
    for other in observed.definitions.values():
        if other.scores and other.id not in (sample.definition.id, *_RATINGS_OF_CHANGE):
            parts += _with(sample, other)
    intro = PAIRING if parts else "The study has no other scored questionnaire to compare with."
    return Section(title="Validity: other questionnaires", parts=[Remark(text=intro), *parts])


def _with(sample: Sample, other: Definition) -> list[Table | Plot | Remark]:
    companions = [companion(case.subject, case.observation, other.id) for case in sample.cases]
    if not any(companions):
        return [Remark(text=f"No {other.short_name} was scored near enough to these forms (n = 0).")]
    rows: dict[str, list[Row]] = {}
    for mine in sample.definition.scores:
        values, rows[mine.name] = sample.scores(mine), []
        for theirs in other.scores:
            paired = [each.scores.get(theirs.name) if each else None for each in companions]
            found = spearman(list(zip(values, paired, strict=True)))
            rows[mine.name].append(
                row(
                    scale=mine.label,
                    other=theirs.label,
                    n=found.n,
                    expected="Positive" if mine.higher_is == theirs.higher_is else "Negative",
                    rho=of(found, lambda each: each.rho),
                    p=of(found, lambda each: each.p),
                )
            )
    table = Table(
        key=f"correlations_{other.id}",
        title=f"Spearman correlations with the {other.short_name}",
        columns=[
            *(SCALE, Column(key="other", label=other.short_name, kind="text")),
            Column(key="expected", label="Expected sign", kind="text"),
            *(N, Column(key="rho", label="Spearman’s ρ"), P),
        ],
        rows=[each for scale in rows.values() for each in _once_if_alike(scale)],
    )
    main = headline(sample.definition)
    plot = Plot(
        key=table.key,
        title=f"{main.label} against each {other.short_name} score",
        description=f"Spearman’s correlation of {main.label} with each score of the {other.short_name}.",
        kind="bars",
        x_label=other.short_name,
        y_label="Spearman’s ρ",
        traces=[trace(main.label, rows[main.name], "other", "rho")],
        y_range=(-1, 1),
    )
    return [*(drawable(plot) if len(other.scores) > 1 else []), table]


def _once_if_alike(rows: list[Row]) -> list[Row]:
    """A scale that does not vary would otherwise say so against every other score."""
    first = rows[0]
    if len(rows) == 1 or not first.statement or len({(each.statement, each.cells["n"]) for each in rows}) > 1:
        return rows
    return [first.model_copy(update={"cells": first.cells | {"other": "Every score", "expected": None}})]
