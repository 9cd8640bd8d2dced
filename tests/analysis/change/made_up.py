"""Observations made without a database, and ways to read a report."""

from datetime import date, timedelta
from types import SimpleNamespace

from epro.analysis.change.choices import Asked
from epro.analysis.change.report import report
from epro.analysis.observations import BASELINE, Observation, Observed, Occasion, Sheet, Subject
from epro.instruments.catalogue import builtin_definition
from epro.instruments.exact import difference
from epro.instruments.scoring import scorer
from epro.instruments.weekly import weekly_scores
from epro.schedule.protocol import Protocol

DAY_ONE = date(2026, 1, 5)


def course(instrument, *occasions):
    """Baseline and then a visit every 28 days. Each is a list of forms' cells, and a diary's has several."""
    definition, found = builtin_definition(instrument), {}
    score_form, keys = scorer(definition), [item.key for item in definition.items]
    for number, forms in enumerate(occasions):
        key, on, sheets = f"visit:v{number}" if number else BASELINE, DAY_ONE + timedelta(28 * number), []
        for cells in forms:
            scored = score_form(
                {k: cell for k, cell in zip(keys, cells, strict=True) if isinstance(cell, int)}
            )
            sheets.append(
                Sheet(definition, on, "en", tuple(cells), tuple(each.value for each in scored.values()))
            )
        scores = sheets[0].scores if sheets else {}
        if definition.diary:
            scores = {
                k: v.value for k, v in weekly_scores(definition, [each.scores for each in sheets]).items()
            }
        scores = {name: value for name, value in scores.items() if value is not None}
        start = found[BASELINE].scores if number else {}
        change = {name: difference(value, start[name]) for name, value in scores.items() if name in start}
        found[key] = Observation(key, on, f"v{number}", tuple(sheets), scores, change)
    if not definition.at_baseline:
        del found[BASELINE]
    return {instrument: found}


def subject(observed, arm=""):
    return Subject("01", "GBR", "en", arm, "active", None, DAY_ONE, observed)


def report_on(instrument, subjects, *, visits=1, protocol=None, **asked):
    instruments = {instrument, *(name for each in subjects for name in each.observed)}
    study = SimpleNamespace(protocol=protocol or Protocol(arms=("Placebo", "Drug")))
    occasions = [Occasion(f"visit:v{n}", f"Week {4 * n}", 28 * n) for n in range(1, visits + 1)]
    observed = Observed(
        SimpleNamespace(study=study, sites={}, packs={}),
        {name: builtin_definition(name) for name in instruments},
        {instrument: occasions},
        subjects,
    )
    return report(observed, Asked(instrument=instrument, **asked), {})


def rows(findings, key):
    parts = [part for section in findings.sections for part in section.parts]
    return next(part.rows for part in parts if part.part == "table" and part.key == key)


def cells(findings, key, *columns):
    return [tuple(row.cells.get(column) for column in columns) for row in rows(findings, key)]
