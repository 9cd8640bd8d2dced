import subprocess
import sys
from io import BytesIO
from zipfile import ZipFile

import pytest
from pypdf import PdfReader

from epro.audit.models import Entry
from epro.studies.models import Role
from tests.support.builders import complete_form, make_participant, make_staff
from tests.support.pdfs import page_texts, require_pango

PAGE, REPORTS = "/studies/TEST/participants/01-001/", "/studies/TEST/reports/"


@pytest.fixture
def participant(study):
    require_pango()
    return make_participant(study, name="Zelda Secret")


def test_a_link_chooses_paper_and_identity(coordinator, participant):
    response = complete_form(participant, "mlhfq")
    sent = coordinator.get(f"{PAGE}responses/{response.pk}/response.pdf?paper=letter&identity=no")
    document = sent.getvalue()
    assert sent["Content-Disposition"].startswith('attachment; filename="TEST_01-001_mlhfq_')
    assert list(PdfReader(BytesIO(document)).pages[0].mediabox) == [0, 0, 612, 792]
    assert "Zelda" not in page_texts(document)[0]
    assert "no paper size" in coordinator.get(f"{PAGE}report.pdf?paper=a3").text
    assert coordinator.get(f"{PAGE}report.pdf?identity=none").status_code == 409
    assert coordinator.get(f"{PAGE}documents/?response=x").status_code == 404


def test_the_documents_page_makes_an_archive_copy_and_ignores_an_arm_that_it_did_not_offer(
    coordinator, participant
):
    sent = coordinator.post(f"{PAGE}documents/", {"document": "archive", "paper": "a4", "arm": "on"})
    assert "Zelda Secret" in page_texts(ZipFile(BytesIO(sent.getvalue())).read("1-summary.pdf"))[0]
    assert Entry.objects.get(action="report.archive_made").new_values["with_arm"] is False


def test_a_monitors_zip_has_their_site_only_and_no_names(client, study, participant):
    make_participant(study)
    make_participant(study, site="02")
    client.force_login(make_staff(study, Role.MONITOR))
    reports = ZipFile(BytesIO(client.post(REPORTS, {"site": "01"}).getvalue()))
    assert [name[:11] for name in reports.namelist()] == ["TEST_01-001", "TEST_01-002"]
    assert "Zelda" not in page_texts(reports.read(reports.namelist()[0]))[0]
    assert Entry.objects.filter(action="report.made").count() == 2
    details = Entry.objects.get(action="report.site_zip_made").new_values
    assert details == {"site": "01", "reports": 2, "with_identity": False}
    assert "Select a valid choice" in client.post(REPORTS, {"site": "02"}).text


def test_an_empty_site_is_refused_on_the_form(coordinator):
    require_pango()
    assert "Site 01 has no participants yet." in coordinator.post(REPORTS, {"site": "01"}).text


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere WeasyPrint is asked where Pango is")
def test_asking_for_a_document_loads_neither_weasyprint_nor_matplotlib(pytestconfig):
    require_pango()
    script = """
import sys, django
django.setup()
from epro.jobs.kinds import kind_named
from epro.portal.downloads.reports import pdf_problem
[kind_named(name) for name in ("report", "response", "archive", "site_reports")]
print(pdf_problem(), {"weasyprint", "matplotlib"} & set(sys.modules))
"""
    run = subprocess.run([sys.executable, "-c", script], cwd=pytestconfig.rootpath, capture_output=True)
    assert run.stdout == b"None set()\n", run.stderr
