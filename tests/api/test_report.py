import pytest

from epro.audit.models import Entry
from epro.studies.models import Role
from tests.support.api import problem, program
from tests.support.clinic import make_clinic, patient_with, scoring
from tests.support.pdfs import page_texts

REPORT = "/participants/01-001/report"


@pytest.fixture
def clinic(db):
    study = make_clinic()
    patient_with(study, {"2026-01-05": scoring(100), "2026-02-02": scoring(50)}, name="Zelda Secret")
    return study


@pytest.mark.parametrize(
    ("role", "query", "named"),
    [(Role.CLINICIAN, "", True), (Role.CLINICIAN, "?identity=no", False), (Role.MONITOR, "", False)],
)
def test_the_report_names_the_patient_only_for_site_staff(clinic, role, query, named):
    reply = program(clinic, role).send("get", REPORT + query)
    assert (reply["Content-Type"], reply["Cache-Control"]) == ("application/pdf", "no-store")
    first = page_texts(reply.getvalue())[0]
    assert "50 points worse" in first
    assert ("Zelda" in first) == named
    assert Entry.objects.get(action="report.made").new_values == {"with_identity": named}


def test_a_report_that_has_to_wait_says_when_to_ask_again(clinic, monkeypatch):
    monkeypatch.setattr("epro.api.results.wait_for", lambda job, now: None)
    reply = program(clinic).send("get", REPORT)
    assert (problem(reply), reply["Retry-After"]) == ((503, "unavailable"), "10")


def test_an_unknown_paper_size_is_refused(clinic):
    assert problem(program(clinic).send("get", REPORT + "?paper=a3")) == (422, "invalid")


def test_results_give_the_change_since_last_time(clinic):
    series = program(clinic).read("/participants/01-001/results")["series"][-1]
    changes = [(each["since_last"], each["previous_on"]) for each in series["points"]]
    assert (series["compares_with"], changes) == ("last", [(None, None), (-50, "2026-01-05")])
