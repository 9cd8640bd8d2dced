"""From enrolment to the sponsor's download, on `epro serve` with a real mail server."""

from zipfile import ZipFile

import pandas
from django.utils import timezone
from playwright.sync_api import expect
from pypdf import PdfReader

from epro.audit.actors import SYSTEM
from epro.conduct.verification import verify
from epro.schedule.templates import mlhfq_every_four_weeks
from epro.studies.models import Role
from tests.support.browser import assert_accessible
from tests.support.builders import make_staff, make_study
from tests.support.letters import link_in
from tests.support.patient import all_day_diary, answer_open_form
from tests.support.portal import download, enrol, open_menu, sign_in
from tests.support.servers import wait_for


def test_enrol_remind_answer_report_and_export(desk, phone, mail_server, start_site, settings):
    # The server is another process, which does not know the tests' quick password hash.
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]
    study = make_study(all_day_diary().model_copy(update={"repeats": mlhfq_every_four_weeks().repeats}))
    coordinator, clinician = make_staff(study), make_staff(study, Role.CLINICIAN)
    sponsor = make_staff(study, Role.SPONSOR, site=None)
    site = start_site()

    def change_to(staff):
        desk.get_by_role("button", name="Sign out").click()
        expect(desk.get_by_role("heading", name="Sign in")).to_be_visible()
        sign_in(desk, site.url, staff.email)

    sign_in(desk, site.url, coordinator.email)
    enrol(desk, site.url, "TEST", name="Synthetic Zoë", email="zoe@example.org")
    letter = wait_for(lambda: mail_server.inbox, "the reminder", site)[0]
    assert letter["To"] == "zoe@example.org"
    link = link_in(letter.get_content())

    for answers in ({"every": 1, "q11": 0}, {"every": 2, "q12": 5}):
        phone.goto(link)
        assert_accessible(phone)
        answer_open_form(phone, **answers)
        assert_accessible(phone)

    change_to(clinician)
    desk.goto(f"{site.url}/studies/TEST/participants/01-001/")
    assert_accessible(desk)
    report = PdfReader(download(desk, desk.get_by_role("link", name="PDF report")))
    first_page = report.pages[0].extract_text()
    assert "Synthetic Zoë" in first_page
    assert "45" in first_page.split()

    change_to(sponsor)
    desk.goto(f"{site.url}/studies/TEST/")
    open_menu(desk, "Exports")
    export = ZipFile(download(desk, desk.get_by_role("button", name="Download").first))
    files = {name.rsplit("/", 1)[-1]: name for name in export.namelist()}
    scores = pandas.read_csv(export.open(files["scores.csv"])).set_index(["instrument", "score"])["value"]
    assert (scores["mlhfq", "total"], scores["mlhfq", "physical"]) == (45, 19)
    assert (scores["hcmsq-v2", "sob"], scores["hcmsq-v2", "total"]) == (4, 3)
    assert len(pandas.read_csv(export.open(files["answers.csv"]))) == 21 + 9
    assert not [name for name in export.namelist() if b"zoe@" in export.read(name)]
    assert verify(actor=SYSTEM, now=timezone.now()).problems == []
