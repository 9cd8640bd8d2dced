"""A study is run in a browser from an empty instance to its lock, with axe on the set-up pages."""

from zipfile import ZipFile

from playwright.sync_api import expect

from epro.studies.models import Role
from tests.support import accounts
from tests.support.browser import DESK, assert_accessible
from tests.support.builders import PASSWORD
from tests.support.patient import answer_open_form
from tests.support.portal import download, enrol, open_menu


def follow(page, link):
    page.get_by_role("link", name=link, exact=True).click()
    page.wait_for_load_state()
    assert_accessible(page)


def press(page, button, outcome):
    page.get_by_role("button", name=button).click()
    expect(page.get_by_role("status").last).to_have_text(outcome)


def set_up(desk):
    follow(desk, "Create a study")
    desk.get_by_label("Code").fill("HF")
    desk.get_by_label("Name").fill("Synthetic study")
    desk.get_by_label("MLHFQ every 4 weeks").check()
    press(desk, "Create study", "Study created.")

    follow(desk, "Add a site")
    for label, text in [("Code", "01"), ("Name", "North"), ("Phone", "020 7946 0001"), ("Emergency", "999")]:
        desk.get_by_label(label).fill(text)
    desk.get_by_label("Time zone").select_option("Europe/London")
    press(desk, "Add site", "Site added.")
    assert_accessible(desk)

    follow(desk, "Go live")
    desk.get_by_label("Go live with stand-in wording for MLHFQ").check()
    press(desk, "Go live", "The study is live.")


def test_from_an_empty_instance_to_lock_and_back(start_site, browser, desk):
    site = start_site(EPRO_REQUIRE_MFA="1")
    accounts.create_administrator(desk, accounts.administrator_link(site))
    accounts.enrol_totp(desk)
    set_up(desk)

    clinic = browser.new_context(viewport=DESK).new_page()
    invitation = accounts.invite(desk, "clinician@example.org", Role.CLINICIAN, site="01")
    accounts.accept_invitation(clinic, invitation, name="Synthetic Clinician")
    accounts.enrol_totp(clinic)
    link = enrol(clinic, site.url, "HF", name="Synthetic Patient", email="patient@example.org")
    phone = browser.new_context(java_script_enabled=False).new_page()
    phone.goto(link)
    answer_open_form(phone, every=2)
    record = f"{site.url}/studies/HF/participants/01-001/"
    clinic.goto(f"{record}sign/")
    clinic.get_by_label("Your password").fill(PASSWORD)
    clinic.get_by_role("button", name="Sign the record").click()

    open_menu(desk, "Study and sites")
    follow(desk, "Lock the study")
    press(desk, "Lock the study", "The study is locked.")
    clinic.goto(record)
    expect(clinic.locator("#signatures")).to_contain_text("Valid")
    open_menu(desk, "Exports")
    with ZipFile(download(desk, desk.get_by_role("button", name="Download"))) as export:
        assert ",total,42," in export.read("scores.csv").decode()

    open_menu(desk, "Study and sites")
    follow(desk, "Unlock the study")
    desk.get_by_label("Reason").fill("A late paper form")
    press(desk, "Unlock the study", "The study is live again.")
    follow(desk, "Audit trail")
    unlocked = desk.get_by_role("row").filter(has_text="Study unlocked")
    expect(unlocked).to_contain_text("Locked → Live")
    expect(unlocked).to_contain_text("A late paper form")
    assert "Traceback" not in site.output
