"""An administrator takes a study from a template to lock and back, with axe on every page."""

from django.utils import timezone
from playwright.sync_api import expect

from epro.audit.actors import SYSTEM
from epro.studies.models import Study
from epro.studies.staffing import create_staff
from tests.support.browser import assert_accessible
from tests.support.builders import PASSWORD, complete_form, make_participant
from tests.support.portal import sign_in


def follow(page, link):
    page.get_by_role("link", name=link, exact=True).click()
    page.wait_for_load_state()
    assert_accessible(page)


def press(page, button, outcome):
    page.get_by_role("button", name=button).click()
    expect(page.get_by_role("status").last).to_have_text(outcome)


def test_a_study_goes_from_a_template_to_lock_and_back(desk, site_url):
    details = {"email": "admin@example.org", "name": "Synthetic administrator", "password": PASSWORD}
    create_staff(actor=SYSTEM, now=timezone.now(), is_administrator=True, **details)
    sign_in(desk, site_url, "admin@example.org")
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
    complete_form(make_participant(Study.objects.get()), "mlhfq")

    follow(desk, "Lock the study")
    press(desk, "Lock the study", "The study is locked.")
    follow(desk, "Unlock the study")
    desk.get_by_label("Reason").fill("A late paper form")
    press(desk, "Unlock the study", "The study is live again.")

    follow(desk, "Audit trail")
    unlocked = desk.get_by_role("row").filter(has_text="Study unlocked")
    expect(unlocked).to_contain_text("Locked → Live")
    expect(unlocked).to_contain_text("A late paper form")
