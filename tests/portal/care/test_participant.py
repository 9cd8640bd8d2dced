import re
from datetime import date, timedelta
from io import BytesIO
from zipfile import ZipFile

import pytest

from epro.reports.pdf import pdf_problem
from epro.studies.models import Role
from tests.support.builders import complete_form, make_participant, make_staff
from tests.support.portal import text_of

PAGE = "/studies/TEST/participants/01-001/"


@pytest.fixture
def participant(study):
    return make_participant(study, day_one=date(2026, 3, 9))


def test_scores_show_range_direction_and_change_from_baseline(client, study, participant, time_machine):
    complete_form(participant, "mlhfq", every=3)
    time_machine.shift(timedelta(days=28))
    complete_form(participant, "mlhfq", every=1)
    client.force_login(make_staff(study, Role.CLINICIAN))
    page = text_of(client.get(PAGE))
    assert "0 to 105, lower is better 63 2 Mar 2026 21 30 Mar 2026 42 points better" in page
    assert "Stand-in wording" in page
    assert client.get(f"{PAGE}trends/mlhfq/total.svg")["Content-Type"] == "image/svg+xml"
    assert client.get(f"{PAGE}trends/mlhfq/nothing.svg").status_code == 404


def test_the_diary_follows_the_clock_and_scores_a_week_from_four_days(coordinator, participant, time_machine):
    time_machine.shift(timedelta(days=1))
    for _ in range(4):
        assert "A week needs 4 completed days" in coordinator.get(PAGE).text
        complete_form(participant, "hcmsq-v2")
        time_machine.shift(timedelta(days=1))
    page = text_of(coordinator.get(PAGE))
    assert "2 Mar 2026: Missed 3 Mar 2026: Completed" in page
    assert "7 Mar 2026: Open 8 Mar 2026: Upcoming 4 of 7" in page
    assert "Baseline, 4 of 7 days, provisional" in page


def test_answers_are_shown_in_the_words_that_the_patient_saw(coordinator, participant):
    response = complete_form(participant, "mlhfq", q2=5)
    wording, item = response.pack.wording, response.definition.item("q2")
    page = text_of(coordinator.get(f"{PAGE}responses/{response.pk}/"))
    assert f"q2 {wording.question(item)} {wording.label(item, 5)} 5" in page
    assert "2 Mar 2026, 18:00 GMT" in page
    assert "Given in stand-in wording" in page


def test_the_pdf_button_says_what_to_install(coordinator, participant, monkeypatch, request):
    def no_library(name):
        raise OSError("cannot load library")

    monkeypatch.setattr("epro.reports.printing.CDLL", no_library)
    monkeypatch.setattr("epro.reports.printing.import_module", no_library)
    pdf_problem.cache_clear()
    request.addfinalizer(pdf_problem.cache_clear)
    assert "pango" in text_of(coordinator.get(PAGE)).partition("PDF report")[2].lower()
    refused = coordinator.get(f"{PAGE}report.pdf")
    assert refused.status_code == 409
    assert "pango" in refused.text.lower()


def test_a_download_holds_only_my_site(coordinator, study, participant):
    make_participant(study, site="02")
    archive = ZipFile(BytesIO(coordinator.post("/studies/TEST/exports/", {"format": "csv"}).getvalue()))
    contents = b"".join(map(archive.read, archive.namelist()))
    assert b"01-001" in contents
    assert b"02-001" not in contents
    assert "There is no export format" in coordinator.post("/studies/TEST/exports/", {"format": "doc"}).text


@pytest.mark.parametrize(("role", "reminders"), [(Role.COORDINATOR, True), (Role.MONITOR, False)])
def test_the_links_at_the_top_lead_to_panels_that_the_reader_has(client, study, participant, role, reminders):
    client.force_login(make_staff(study, role))
    page = client.get(PAGE).text
    anchors = re.findall(r'href="#([^"]+)"', page.partition("On this page")[2].partition("</nav>")[0])
    assert {"forms", "diary-hcmsq-v2", "participation"} <= set(anchors)
    assert ("messages" in anchors) == reminders
    assert [anchor for anchor in anchors if f'id="{anchor}"' not in page] == []
