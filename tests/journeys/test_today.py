"""Ten minutes before clinic, in a browser, with axe on every page."""

from django.utils import timezone
from playwright.sync_api import expect

from epro.studies.models import Role
from tests.support.browser import assert_accessible
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc
from tests.support.crowd import add_crowd
from tests.support.portal import open_menu, sign_in, visits_and_diary


def test_a_coordinator_works_through_today_and_reads_completion(desk, site_url, time_machine):
    time_machine.move_to(utc("2026-03-02 18:00"))
    study = make_study(visits_and_diary())
    ann = make_participant(study, name="Synthetic Ann", phone="020 7946 0999")
    for day in (2, 4):
        complete_form(ann, "hcmsq-v2", now=utc(f"2026-03-0{day} 20:00"))
    time_machine.move_to(utc("2026-03-06 18:00"))
    add_crowd(study, make_staff(study, Role.MONITOR), timezone.now(), range(2))
    sign_in(desk, site_url, make_staff(study, site=None).email)
    desk.goto(f"{site_url}/studies/TEST/")
    expect(desk.get_by_role("row", name="needs 2 more of the 3 days left")).to_contain_text("020 7946 0999")
    assert_accessible(desk)

    desk.get_by_role("link", name="Record why for 01-001").click()
    desk.get_by_label("HCMSQ").first.uncheck()
    desk.get_by_label("In hospital").check()
    assert_accessible(desk)
    desk.get_by_role("button", name="Save the reason").click()
    expect(desk.locator("#missed").get_by_role("row", name="01-001")).to_contain_text("1 diary day not")

    open_menu(desk, "Completion")
    expect(desk.get_by_role("row", name="In hospital")).to_contain_text("2")
    assert_accessible(desk)
    for view, row in [("Diary days", "2 of 4"), ("Missing answers", "100.0%")]:
        desk.get_by_role("link", name=view).click()
        expect(desk.get_by_role("row", name=row)).to_be_visible()
        assert_accessible(desk)
