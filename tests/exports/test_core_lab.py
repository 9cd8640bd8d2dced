import json

import pandas as pd
import pyreadstat
import pytest
from fhir.resources.R4B.observation import Observation

from epro.audit.actors import SYSTEM
from epro.corelab.models import Reading
from epro.errors import NotAllowed
from epro.exports.running import export_to_folder
from epro.responses.review.voiding import void_response
from epro.studies.models import Membership, Role
from tests.exports.odm_reading import checked
from tests.support.builders import make_staff, utc
from tests.support.graded_trial import NOW, graded_trial

COLUMNS = "visit nyha_class decided_by reason unblinded_when is_baseline change"
CLASSES = [
    ("baseline", "3", "majority", "", "", "1", ""),
    ("week4", "2", "adjudicator", "", "", "0", "-1"),
    ("week8", "", "", "awaiting grading", "during", "0", ""),
]


@pytest.fixture
def trial(db, time_machine):
    time_machine.move_to(utc(NOW))
    return graded_trial()


def test_tables_follow_filters_cuts_and_voiding(trial, export):
    whole = export(trial.study, now=NOW)
    assert whole.rows("central_classes", COLUMNS) == CLASSES
    by_grader = whole["single_grades"].groupby("grader")["nyha_class"].agg("".join)
    assert sorted(by_grader) == ["23", "31", "32"]
    later = export(trial.study, now=NOW, since="2026-03-30")
    assert later.rows("central_classes", COLUMNS) == CLASSES[1:]
    assert later.rows("single_grades", "grader") == whole.rows("single_grades", "grader", visit="week4")
    assert "central_classes.csv" not in export(trial.study, now=NOW, instruments=["nyha-class"]).tables
    coordinator = make_staff(trial.study).actor
    void_response(actor=coordinator, now=utc(NOW), response=trial.interviews[0], reason="Misfiled")
    voided = export(trial.study, now=NOW)
    assert set(voided["single_grades"]["visit"]) == {"week4"}
    assert voided.rows("central_classes", "visit baseline") == [("week4", ""), ("week8", "")]
    cut = export(trial.study, now=NOW, as_of=utc("2026-03-30 11:00"))
    assert cut.rows("central_classes", COLUMNS) == [
        CLASSES[0],
        ("week4", "", "", "awaiting grading", "", "0", ""),
    ]
    assert cut.rows("single_grades", "nyha_class") == whole.rows(
        "single_grades", "nyha_class", visit="baseline"
    )


def test_site_staff_get_no_single_grades_and_raters_no_interviews(trial, export):
    code, coordinator = Reading.objects.earliest("pk").code, make_staff(trial.study, site=None).actor
    sponsor = export(trial.study, make_staff(trial.study, Role.SPONSOR, site=None).actor, NOW)
    assert code in sponsor.everything
    assert len(sponsor["single_grades"]) == 6
    site = export(trial.study, coordinator, NOW)
    assert site.rows("central_classes", COLUMNS) == CLASSES
    assert code not in site.everything
    assert "single_grades.csv" not in site.tables
    graded = site.rows("audit_trail", "new", action="reading.graded")
    assert {json.loads(new)["nyha_class"] for (new,) in graded} == {"withheld"}
    with pytest.raises(NotAllowed, match="Single grades"):
        export(trial.study, coordinator, NOW, tables=["single_grades"])
    Membership.objects.create(staff=trial.clinician, study=trial.study, role=Role.COORDINATOR)
    rater = export(trial.study, trial.clinician.actor, NOW)
    assert rater.rows("wide_nyha-class", "class") == [("4",)]
    assert "q1a" not in rater.everything
    assert "finalclass" not in rater.everything
    with pytest.raises(NotAllowed, match="Blinded interviews are withheld"):
        export(trial.study, trial.clinician.actor, NOW, instruments=["nyha-interview"])


def test_every_format_but_sdtm_has_the_class(trial, tmp_path):
    def made(name):
        export_to_folder(
            actor=SYSTEM, now=utc(NOW), study=trial.study, format_name=name, folder=tmp_path / name
        )
        return tmp_path / name

    sheets = pd.read_excel(next(made("xlsx").glob("*.xlsx")), sheet_name=None)
    assert list(sheets["central_classes"]["nyha_class"].dropna()) == [3, 2]
    assert len(sheets["single_grades"]) == 6
    for folder, suffix, read in [
        (made("spss"), "sav", pyreadstat.read_sav),
        (made("stata"), "dta", pyreadstat.read_dta),
    ]:
        classes, _ = read(folder / f"central_classes.{suffix}", apply_value_formats=True)
        assert list(classes["nyha_class"].dropna()) == ["Class III", "Class II"]
        assert classes["decided_at"][0] == pd.Timestamp("2026-03-02 12:00")
        assert len(read(folder / f"single_grades.{suffix}")[0]) == 6
    adqs = pd.read_csv(made("adam") / "adqs.csv", dtype=str, keep_default_na=False).query(
        "PARAMCD == 'NYHACEN'"
    )
    assert adqs[["AVAL", "ABLFL", "BASE", "CHG", "DECIDBY", "UNBLNDFL"]].values.tolist() == [
        ["3", "Y", "3", "", "MAJORITY", ""],
        ["2", "", "3", "-1", "ADJUDICATOR", ""],
        ["", "", "3", "", "", "Y"],
    ]
    odm = checked(made("odm") / "odm.xml")
    assert odm.xpath("//ItemData[@ItemOID='I.CENTRAL_CLASS.nyha_class']/@Value") == ["3", "2"]
    assert sorted(odm.xpath("//ItemData[@ItemOID='I.SINGLE_GRADE.nyha_class']/@Value")) == list("122333")
    lines = (made("fhir") / "Observation.ndjson").read_text().splitlines()
    central = [each for each in map(Observation.model_validate_json, lines) if each.method]
    assert [each.valueCodeableConcept.coding[0].code for each in central[:2]] == ["LA28406-9", "LA28405-1"]
    assert (central[2].status, central[2].dataAbsentReason.text) == ("registered", "awaiting grading")
    assert b"NYHACEN" not in (made("sdtm") / "qs.xpt").read_bytes()
