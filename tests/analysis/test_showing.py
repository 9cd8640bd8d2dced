"""A report from its job to its page and files. The findings are fixed, so that only the showing is tried."""

import csv
import subprocess
import sys
from datetime import timedelta
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.utils import timezone
from django.utils.html import escape
from playwright.sync_api import expect
from pypdf import PdfReader

from epro.analysis.downloads import write_bundle
from epro.analysis.findings import Findings, Remark, Section
from epro.audit.models import Entry
from epro.jobs.kinds import KINDS
from epro.jobs.models import Job
from epro.jobs.requests import start_job
from epro.jobs.running import run_job
from epro.studies.models import Membership, Role
from tests.support.browser import PHONE, assert_accessible
from tests.support.builders import make_staff, make_study
from tests.support.findings import MARKUP, awkward_findings
from tests.support.pdfs import page_texts, require_pango
from tests.support.portal import download, sign_in


@pytest.fixture
def staff(db, client):
    client.force_login(staff := make_staff(make_study(), Role.SPONSOR, site=None))
    return staff


@pytest.fixture
def ask(staff, monkeypatch):
    monkeypatch.setitem(KINDS, "change", "tests.support.findings")

    def make(*, pango=False, **parameters):
        if pango:
            require_pango()
        else:
            monkeypatch.setattr("epro.jobs.kinds.analyses.pdf_problem", lambda: "No Pango.")
        study, now = Membership.objects.get(staff=staff).study, timezone.now()
        parameters["instrument"] = "mlhfq"
        job = start_job(actor=staff.actor, now=now, study=study, kind="change", parameters=parameters)
        run_job(job_id=job.pk, now=now)
        return f"/studies/TEST/change/reports/{job.pk}/"

    return make


def statuses(client, url):
    whole = url.replace("change/reports", "files") + "download/"
    return [client.get(each).status_code for each in (url, f"{url}pdf/", f"{url}tables/", whole)]


def test_without_pango_the_page_rounds_and_the_tables_do_not(ask, client):
    url = ask()
    page = client.get(url.replace("change/reports", "files"), follow=True).text
    for shown in (
        ">1,234<",
        ">6.3%<",
        ">−0.33<",
        ">&lt;0.001<",
        "◆&nbsp;Under 0.4",
        escape(MARKUP),
        "lacks the Pango",
    ):
        assert shown in page
    assert 'colspan="3">Too few cases.' in page
    assert "No test was made." in page
    assert MARKUP not in page
    assert " style=" not in page
    assert client.get(f"{url}pdf/").status_code == 409
    tables = ZipFile(BytesIO(client.get(f"{url}tables/").getvalue()))
    assert sorted(tables.namelist()) == ["about.csv", "columns.csv", "findings.json", "tables/items.csv"]
    assert list(csv.reader(tables.read("tables/items.csv").decode().splitlines()))[:3] == [
        ["item", "n", "missing", "r", "p", "flag", "statement"],
        ["'=1+1", "1234", "0.0625", "-0.3333333333333333", "0.0004", "Under 0.4", ""],
        [MARKUP, "2", "0", "", "", "", "Too few cases."],
    ]
    assert Findings.model_validate_json(tables.read("findings.json")) == awkward_findings()
    actions = Entry.objects.filter(action__startswith="file.").order_by("pk").values_list("action", flat=True)
    assert list(actions) == ["file.requested", "file.viewed", "file.downloaded"]


def test_a_sections_remarks_go_with_the_tables():
    section = Section(title="Retest", parts=[Remark(text="Only the unchanged.")])
    write_bundle(Findings(title="Report", about={}, remarks=[], sections=[section]), None, made := BytesIO())
    assert "Retest,Only the unchanged." in ZipFile(made).read("about.csv").decode()


def test_the_pdf_is_tagged_fits_the_sites_paper_and_names_itself_on_each_page(ask, client, tmp_path):
    Membership.objects.update(sees_arm=True)
    document = client.get(ask(pango=True, sites=["02"], by_arm=True) + "pdf/").getvalue()
    (tmp_path / "report.pdf").write_bytes(document)
    reader, pages = PdfReader(BytesIO(document)), page_texts(document)
    assert "/StructTreeRoot" in reader.root_object
    assert (reader.pages[0].mediabox.width, reader.pages[0].mediabox.height) == (612, 792)
    for number, text in enumerate(pages, 1):
        for words in ("TEST", "Unblinded", "Made", f"Page {number} of {len(pages)}"):
            assert words in text
    for words in (MARKUP, "Under 0.4", "Too few cases.", "−0.33"):
        assert words in pages[0]


def test_a_report_by_arm_goes_with_the_permission_and_a_pooled_one_stays(ask, client):
    Membership.objects.update(sees_arm=True)
    by_arm, pooled = ask(by_arm=True), ask()
    assert statuses(client, by_arm) == [200, 409, 200, 200]
    Membership.objects.update(sees_arm=False)
    assert statuses(client, by_arm) == [403] * 4
    assert statuses(client, pooled) == [200, 409, 200, 200]


def test_a_report_is_its_askers_own_while_they_keep_its_sites_and_until_it_expires(ask, client):
    every_site, first_site = ask(), ask(sites=["01"])
    study = Membership.objects.get().study
    Membership.objects.update(site=study.sites.get(code="01"))
    assert statuses(client, every_site) == [403] * 4
    assert statuses(client, first_site) == [200, 409, 200, 200]
    assert client.get(first_site.replace("change", "measurement")).status_code == 404
    Job.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert "has expired" in client.get(first_site, follow=True).text
    assert statuses(client, first_site) == [302, 409, 409, 409]
    client.force_login(make_staff(study, Role.MANAGER, site=None))
    assert statuses(client, every_site) == [404] * 4


def test_a_report_is_read_in_a_browser(desk, site_url, ask, staff, tmp_path):
    ask()
    sign_in(desk, site_url, staff.email)
    desk.goto(f"{site_url}/studies/TEST/change/")
    desk.get_by_role("link", name="A trial report").click()
    expect(desk.get_by_role("row", name="=1+1")).to_contain_text("Under 0.4")
    expect(desk.get_by_role("img", name="Some histogram")).to_be_visible()
    assert_accessible(desk)
    desk.screenshot(path=tmp_path / "report.png", full_page=True)
    assert download(desk, desk.get_by_role("link", name="Download tables")).read_bytes()[:2] == b"PK"
    desk.set_viewport_size(PHONE)
    assert desk.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_asking_for_and_reading_reports_loads_no_heavy_library(pytestconfig):
    script = """
import sys, django
django.setup()
import epro.portal.urls, epro.jobs.kinds.measurement, epro.jobs.kinds.change
print({"numpy", "scipy", "statsmodels", "pandas", "matplotlib", "weasyprint"} & set(sys.modules))
"""
    run = subprocess.run([sys.executable, "-c", script], cwd=pytestconfig.rootpath, capture_output=True)
    assert run.stdout == b"set()\n", run.stderr
