"""A coordinator's work in a browser, with axe on every page."""

from datetime import timedelta
from zipfile import ZipFile

from django.core.management import call_command
from playwright.sync_api import expect

from epro.studies.models import Participant
from tests.support.browser import assert_accessible
from tests.support.builders import complete_form, make_staff, make_study, utc
from tests.support.portal import download, enrol, open_menu, sign_in, visits_and_diary


def follow(page, link):
    page.get_by_role("link", name=link).first.click()
    page.wait_for_load_state()
    assert_accessible(page)


def press(page, button):
    page.get_by_role("button", name=button).click()
    page.wait_for_load_state()


def test_a_coordinator_enrols_schedules_reads_and_downloads(desk, site_url, time_machine):
    time_machine.move_to(utc("2026-03-02 18:00"))
    complaints = []
    desk.on("console", lambda message: complaints.append(message.text))
    staff = make_staff(make_study(visits_and_diary()))
    desk.goto(site_url)
    assert_accessible(desk)
    sign_in(desk, site_url, staff.email)
    assert_accessible(desk)
    follow(desk, "TEST")

    open_menu(desk, "Enrol")
    desk.get_by_label("E-mail").fill("not an address")
    press(desk, "Enrol")
    expect(desk.get_by_role("alert")).to_be_focused()
    assert_accessible(desk)
    link = enrol(desk, site_url, "TEST", name="Synthetic Ann", email="ann@example.org")
    assert_accessible(desk)
    desk.emulate_media(media="print")
    printed = desk.locator("body").inner_text()
    assert link in printed
    assert "TEST" not in printed
    assert "Synthetic" not in printed
    desk.emulate_media(media="screen")

    call_command("tick")
    participant = Participant.objects.get()
    complete_form(participant, "mlhfq", every=2)
    complete_form(participant, "hcmsq-v2")
    time_machine.shift(timedelta(hours=1))
    follow(desk, "Open their page")
    desk.get_by_role("img", name="Trend").first.scroll_into_view_if_needed()
    expect(desk.get_by_role("img", name="Trend").first).not_to_have_js_property("naturalWidth", 0)

    desk.get_by_role("link", name="Set Day 1").click()
    desk.get_by_label("Date").fill("2026-03-04")
    press(desk, "Set Day 1")
    expect(desk.get_by_role("alert")).to_contain_text("only 2 of the 4 days")
    assert_accessible(desk)
    press(desk, "Set Day 1 anyway")
    expect(desk.get_by_role("status")).to_have_text("Day 1 saved.")
    for name in ("Answers to MLHFQ", "Edit details", "Book Week 4", "Release", "Add an unscheduled form"):
        follow(desk, name)
        desk.get_by_role("link", name="01-001").click()
    assert download(desk, desk.get_by_role("link", name="PDF report")).read_bytes().startswith(b"%PDF")

    follow(desk, "Participants")
    follow(desk, "Mailbox")
    expect(desk.get_by_role("link", name=link).first).to_be_visible()
    follow(desk, "Exports")
    assert ZipFile(download(desk, desk.get_by_role("button", name="Download").first)).namelist()
    press(desk, "Sign out")
    expect(desk.get_by_role("heading", name="Sign in")).to_be_visible()
    assert complaints == []
