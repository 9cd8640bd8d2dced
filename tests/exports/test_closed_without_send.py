import json

import pandas as pd
import pyreadstat
import pytest

from epro.audit.actors import SYSTEM
from epro.exports.filters import Filters
from epro.exports.running import export_to_folder
from tests.display.closed_forms import BEFORE_CLOSING, NOW, participant_with_closed_forms
from tests.exports.odm_reading import checked

LATER = "2026-03-06 12:00"
each_package = pytest.mark.parametrize(
    ("format_name", "suffix", "read"),
    [("spss", "sav", pyreadstat.read_sav), ("stata", "dta", pyreadstat.read_dta)],
)


@pytest.fixture
def study(db):
    return participant_with_closed_forms().study


@pytest.fixture
def folder_of(study, tmp_path):
    def run(format_name, **filters):
        by = {"actor": SYSTEM, "now": NOW, "study": study, "filters": Filters(**filters)}
        export_to_folder(**by, format_name=format_name, folder=tmp_path / format_name)
        return tmp_path / format_name

    return run


@pytest.mark.parametrize("table", ["answers", "scores", "wide_mlhfq", "completion"])
def test_each_table_of_forms_has_the_mark(export, study, table):
    files, where = export(study, now=LATER), {"instrument": "mlhfq", "status": "completed"}
    assert set(files.rows(table, "subject closed_without_send", **where)) == {
        ("01-001", "1"),
        ("01-002", "0"),
    }


def test_a_missed_form_has_no_value(export, study):
    assert set(export(study, now=LATER).rows("answers", "closed_without_send", status="missed")) == {("",)}


def test_a_week_counts_its_closed_days(export, study):
    files = export(study, now=LATER)
    rows = files.rows("weekly_scores", "subject days_closed_without_send", first_date="2026-03-02")
    assert set(rows) == {("01-001", "1"), ("01-002", "0")}


def test_a_data_cut_gives_the_mark_as_it_stood(export, study):
    files = export(study, now=LATER, as_of=BEFORE_CLOSING)
    assert set(files.rows("completion", "closed_without_send", status="completed")) == {("0",)}
    assert set(files["weekly_scores"]["days_closed_without_send"]) == {"0"}


def test_the_codebook_explains_the_mark(export, study):
    labels = dict(export(study, now=LATER).rows("codebook", "code label", name="closed_without_send"))
    assert "Send was never pressed" in labels["1"]


def test_the_workbook_has_the_mark(folder_of):
    sheet = pd.read_excel(folder_of("xlsx") / "workbook.xlsx", sheet_name="wide_mlhfq")
    assert list(sheet["closed_without_send"]) == [1, 0]


@each_package
def test_a_labelled_file_has_the_mark(folder_of, format_name, suffix, read):
    frame, meta = read(folder_of(format_name) / f"wide_mlhfq.{suffix}")
    assert list(frame["closed_without_send"]) == [1, 0]
    assert meta.variable_value_labels["closed_without_send"] == {0: "No", 1: "Yes"}
    assert meta.column_names_to_labels["closed_without_send"].endswith("Send was never pressed")


@each_package
def test_the_label_of_the_time_does_not_say_that_every_form_was_sent(folder_of, format_name, suffix, read):
    _, meta = read(folder_of(format_name) / f"wide_mlhfq.{suffix}")
    assert "if closed without Send, last answered" in meta.column_names_to_labels["answered_at"]


def test_suppqs_flags_each_closed_form(folder_of, study):
    frame, _ = pyreadstat.read_xport(folder_of("sdtm") / "suppqs.xpt")
    flagged = frame[frame["QNAM"] == "QSNOSEND"]
    closed = study.participants.get(code="01-001").responses.filter(closed_without_send=True)
    assert set(zip(flagged["IDVARVAL"], flagged["QVAL"], strict=True)) == {
        (str(each.assessment_id), "Y") for each in closed
    }
    assert len(flagged) == 2


def odm_items(folder, oid):
    (path,) = folder.glob("*.xml")
    return [
        (
            each.xpath("string(ancestor::SubjectData/@SubjectKey)"),
            each.get("Value"),
            each.findtext("AuditRecord/ReasonForChange"),
        )
        for each in checked(path).xpath(f"//ItemData[@ItemOID='{oid}']")
    ]


def test_odm_marks_only_the_closed_forms(folder_of):
    marks = odm_items(folder_of("odm"), "I.FORM.closed_without_send")
    assert marks == [("01-001", "Yes", "Closed without Send")] * 2


def test_odm_counts_the_closed_days_of_a_week(folder_of):
    assert odm_items(folder_of("odm"), "I.WEEK.days_closed_without_send") == [("01-001", "1", None)]


def test_odm_does_not_say_that_a_closed_form_was_sent(folder_of):
    assert [each for each in odm_items(folder_of("odm"), "I.mlhfq.v1.en.w1.q1") if each[2]] == [
        ("01-001", "2", "Changed before the form closed"),
        ("01-002", "1", "Changed before the form was sent"),
    ]


def fhir_marks(folder, kind, name):
    resources = map(json.loads, (folder / f"{kind}.ndjson").read_text().splitlines())
    return [
        (resource, extension)
        for resource in resources
        for extension in resource.get("extension", [])
        if extension["url"].endswith(f"/{name}")
    ]


def test_fhir_marks_the_closed_responses(folder_of):
    marks = fhir_marks(folder_of("fhir"), "QuestionnaireResponse", "closed-without-send")
    assert {(each["status"], each["authored"], mark["valueBoolean"]) for each, mark in marks} == {
        ("completed", "2026-03-02T18:00:00+00:00", True),
        ("completed", "2026-03-05T18:00:00+00:00", True),
    }


def test_fhir_counts_the_closed_days_of_a_week(folder_of):
    marks = fhir_marks(folder_of("fhir"), "Observation", "days-closed-without-send")
    assert {(each["effectivePeriod"]["start"], mark["valueInteger"]) for each, mark in marks} == {
        ("2026-03-02", 1)
    }
