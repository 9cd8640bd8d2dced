"""A study manager loads wording and an own questionnaire in a browser, with axe on every page."""

from openpyxl import load_workbook
from playwright.sync_api import expect

from epro.schedule.protocol import Protocol, Repeat
from epro.studies.links import link_url
from epro.studies.models import Role
from epro.studies.setup import go_live
from tests.support.browser import assert_accessible
from tests.support.builders import make_participant, make_staff, make_study
from tests.support.patient import start_form
from tests.support.portal import download, open_menu, sign_in
from tests.support.wording import EXAMPLES, by_system, schedule


def go(page, role, name):
    with page.expect_navigation():
        page.get_by_role(role, name=name, exact=True).first.click()
    assert_accessible(page)


def open_questionnaires(page, site_url, study):
    sign_in(page, site_url, make_staff(study, Role.MANAGER, site=None).email)
    page.goto(f"{site_url}/studies/TEST/")
    open_menu(page, "Questionnaires")


def upload_sheet(page, path):
    page.get_by_label("Filled-in sheet").set_input_files(path)
    page.get_by_label("The owner's exact wording").check()
    page.get_by_label("Source").fill("Synthetic manual, 2nd edition")
    go(page, "button", "Upload and check")


def test_from_stand_in_to_approved_wording(desk, phone, site_url, tmp_path):
    study = make_study()
    open_questionnaires(desk, site_url, study)
    go(desk, "link", "MLHFQ")
    go(desk, "link", "Load wording")
    with download(desk, desk.get_by_role("button", name="Download for Excel")).open("rb") as file:
        book = load_workbook(file)
    for key, _, new, *_ in book.active.iter_rows(min_row=2):
        new.value = None if key.value == "question.q2" else f"Licensed {key.value}"
    book.save(tmp_path / "filled.xlsx")
    upload_sheet(desk, tmp_path / "filled.xlsx")
    expect(desk.get_by_text("1 text to put right before approval")).to_be_visible()
    go(desk, "link", "Type the rest here")
    desk.get_by_label("question.q2", exact=True).fill("Licensed by hand")
    go(desk, "button", "Save as a new version")
    go(desk, "button", "Approve")
    expect(desk.get_by_role("row", name="English, version 3")).to_contain_text("In use")
    phone.goto(link_url(make_participant(study)))
    start_form(phone)
    expect(phone.get_by_text("Licensed copyright")).to_be_visible()


def test_an_own_questionnaire_from_upload_to_the_patient(desk, phone, site_url):
    study = make_study(Protocol(), live=False)
    open_questionnaires(desk, site_url, study)
    desk.get_by_role("link", name="Upload your own").click()
    desk.get_by_label("Definition file").set_input_files(EXAMPLES / "qlq-shf-shaped.yaml")
    go(desk, "button", "Upload")
    go(desk, "link", "Preview")
    expect(desk.get_by_text("[QLQ-SHF-shaped example (made-up items)]").first).to_be_visible()
    desk.go_back()
    desk.get_by_role("link", name="Load wording").click()
    upload_sheet(desk, EXAMPLES / "qlq-shf-shaped-wording.csv")
    desk.get_by_role("button", name="Approve").click()
    expect(desk.get_by_text("Wording approved.")).to_be_visible()
    schedule(study, Protocol(repeats=(Repeat(key="own", name="Own", instrument="qlq-shf-shaped"),)))
    go_live(**by_system(), study=study)
    go(desk, "link", "Questionnaires")
    phone.goto(link_url(make_participant(study)))
    start_form(phone)
    expect(phone.get_by_role("radio")).to_have_count(6)
