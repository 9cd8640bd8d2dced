"""Reports on simulated participants, put into a real study that has every library questionnaire."""

import random
from dataclasses import replace
from datetime import date, timedelta

import pytest

from epro.analysis.measurement.choices import Choices
from epro.analysis.measurement.report import report_on
from epro.analysis.observations import Observation, Sheet, Subject, observe
from epro.audit.actors import SYSTEM
from epro.instruments.answers import asked_items
from epro.instruments.scoring import score
from epro.schedule.protocol import DiaryPeriod, Offset, Protocol, Visit
from tests.analysis.measurement.reading import parts, row_of, said
from tests.analysis.measurement.trial import DAY_ONE
from tests.support.builders import make_study

FORMS = ("mlhfq", "kccq-23", "kccq-12", "lvd-36", "actg-qol", "nyha-class", "nyha-interview", "pgis")
DIARIES = ("hcmsq-v1", "hcmsq-v2")
ON = date(2026, 3, 2)


@pytest.fixture
def empty(db):
    visits = (
        Visit(key="start", name="Start", due=Offset(), forms=FORMS),
        Visit(key="end", name="End", due=Offset(day=43), forms=(*FORMS, "pgic")),
    )
    days = {"name": "End", "first": Offset(day=36), "last": Offset(day=42)}
    diaries = tuple(DiaryPeriod(key=each, instrument=each, **days) for each in DIARIES)
    return observe(SYSTEM, DAY_ONE, make_study(Protocol(visits=visits, diaries=diaries), now=DAY_ONE))


def observation(definition, key, days, position, language):
    """`position` gives each item a place among its codes, from 0 to 1."""
    given = {}
    for item in (each for each in definition.items if each.kind != "text"):
        codes = item.codes or range(item.minimum, item.maximum + 1)
        given[item.key] = codes[round(min(max(position(item), 0), 1) * (len(codes) - 1))]
    asked = {item.key: given[item.key] for item in asked_items(definition, given) if item.key in given}
    scores = {name: result.value for name, result in score(definition, asked).items()}
    on, cells = ON + timedelta(days=days), tuple(asked.get(item.key, "skipped") for item in definition.items)
    sheet = Sheet(definition, on, language, cells, tuple(scores.values()))
    return Observation(key, on, "", (sheet,), {name: v for name, v in scores.items() if v is not None}, {})


def subject(study, position, *, site="01", language="en", only=None):
    observed = {}
    for name in only or study.definitions:
        definition = study.definitions[name]
        last = f"week:{name}:1" if definition.diary else "visit:end"
        keys = {last: 42} if name == "pgic" else {"baseline": 0, "visit:start": 0, last: 42}
        observed[name] = {key: observation(definition, key, d, position, language) for key, d in keys.items()}
    return Subject(site, "GBR", "en", None, "active", None, ON, observed)


def report(study, subjects, instrument, occasion="baseline", **options):
    choices = Choices(instrument=instrument, occasion=occasion, **options)
    return report_on(replace(study, subjects=subjects), choices, lambda done, total: None)


def noisy(chance, shift=lambda item: 0):
    trait = chance.random()
    return lambda item: trait + shift(item) + chance.gauss(0, 0.2)


def test_every_questionnaire_with_one_participant_no_variance_and_a_few(empty):
    chance = random.Random(1)
    alone = [subject(empty, noisy(chance))]
    same = subject(empty, lambda item: 0.3)
    alike = [replace(same, site=site) for site in ("01", "02") for _ in range(10)]
    varied = [subject(empty, noisy(chance)) for _ in range(12)]
    for instrument, definition in empty.definitions.items():
        for subjects in (alone, alike, varied):
            found = report(empty, subjects, instrument, "first")
            tables = parts(found, "table")
            assert tables["items"].rows[0].cells["n"] == len(subjects)
            assert ("retest" in tables) == (bool(definition.scores) and instrument != "pgic")
            for table in tables.values():
                keys = {column.key for column in table.columns}
                for row in table.rows:
                    assert "n" in row.cells
                    assert {key for key, cell in row.cells.items() if cell is not None} <= keys
    assert "the same" in row_of(report(empty, alike, "mlhfq"), "alpha", scale="Total").statement
    assert "last completed day" in said(report(empty, varied, "hcmsq-v2"))


def test_a_caution_about_every_items_functioning_is_given_once(empty):
    chance = random.Random(3)
    subjects = [subject(empty, noisy(chance), site=site, only=("mlhfq",)) for site in ("01", "02") * 20]
    found = report(empty, subjects, "mlhfq")
    assert said(found).count("fewer than 50 cases") == 1
    assert not any("fewer than 50" in row.statement for row in parts(found, "table")["dif"].rows)
    assert row_of(found, "dif", scale="Total", item="q15").cells["topic"] == "Cost of care"


def test_planted_effects_are_found(empty):
    chance, only = random.Random(2), ("mlhfq", "nyha-class")
    subjects = [subject(empty, noisy(chance), only=only) for _ in range(100)]
    for _ in range(100):
        mistranslated = noisy(chance, lambda item: 0.35 * (item.key == "q14"))
        subjects.append(subject(empty, mistranslated, language="de", only=only))
    graded = Observation("", ON, "", (), {"class": 4}, {})
    subjects[:3] = [replace(each, central=(graded,)) for each in subjects[:3]]
    found = report(empty, subjects, "mlhfq", dif_by="language")

    flags = {row.cells["item"]: row.flag for row in parts(found, "table")["dif"].rows if row.flag}
    assert flags == {"q14": "Uniform DIF"}
    assert "Uniform DIF: q14 in Total" in said(found)
    assert parts(found, "plot")["dif"].description.endswith("Flagged: q14.")
    overall, steps = (row_of(found, key, item="q14").cells for key in ("dif", "dif_steps"))
    both = steps["group_chi_squared"] + steps["interaction_chi_squared"]
    assert overall["overall_chi_squared"] == pytest.approx(both)
    assert "fewer than 2 values of site" in said(report(empty, subjects, "mlhfq"))

    [means] = parts(found, "plot")["by_nyha"].traces
    assert means.n == 200
    assert means.y == sorted(means.y)
    assert row_of(found, "by_nyha", scale="Total", group="NYHA II").cells["published"] == "31 (26 to 35)"
    assert row_of(found, "by_central_nyha", scale="Total", group="NYHA IV").cells["n"] == 3


def test_a_version_with_other_items_is_left_out_and_said_to_be(empty):
    first = empty.definitions["pgis"]
    wider = first.model_copy(
        update={"version": 2, "items": (first.items[0].model_copy(update={"codes": tuple(range(7))}),)}
    )
    study = replace(empty, scope=replace(empty.scope, definitions={"pgis": [first, wider]}))
    older = subject(study, lambda item: 0, only=["pgis"])
    newer = subject(replace(study, definitions={"pgis": wider}), lambda item: 1, only=["pgis"])
    found = report(study, [older, older, newer], "pgis")
    assert row_of(found, "distribution").cells["n"] == 2
    assert "other items or rules (n = 1)" in said(found)
