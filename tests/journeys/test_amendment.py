"""A study manager amends a live protocol in a browser, with axe on every kind of page."""

from playwright.sync_api import expect

from epro.studies.models import Role
from tests.support.browser import assert_accessible
from tests.support.builders import make_participant, make_staff, make_study
from tests.support.portal import sign_in, visits_and_diary


def go(page, role, name, *, check=True):
    with page.expect_navigation():
        page.get_by_role(role, name=name, exact=True).first.click()
    if check:
        assert_accessible(page)


def test_from_an_edit_to_a_new_version(desk, site_url):
    study = make_study(visits_and_diary())
    participant = make_participant(study)
    sign_in(desk, site_url, make_staff(study, Role.MANAGER, site=None).email)
    desk.goto(f"{site_url}/studies/TEST/protocol/")
    go(desk, "link", "Add a visit")
    desk.get_by_label("Name").fill("Week 12")
    desk.get_by_label("Counted from").select_option("Enrolment")
    desk.get_by_label("Weeks later").fill("12")
    desk.get_by_role("checkbox", name="MLHFQ").check()
    go(desk, "button", "Save")
    go(desk, "link", "Edit the settings")
    desk.get_by_label("Diary opens at").fill("16:00")
    go(desk, "button", "Save", check=False)
    go(desk, "link", "Preview a calendar")
    expect(desk.get_by_role("row", name="Week 12")).to_contain_text("MLHFQ")
    desk.go_back()
    go(desk, "link", "Review the changes")
    expect(desk.get_by_role("row", name=participant.code)).to_contain_text("MLHFQ, Week 12")
    desk.get_by_label("Reason").fill("Longer follow-up")
    go(desk, "button", "Adopt as version 2", check=False)
    go(desk, "link", "Version 2")
    assert participant.assessments.get(label="Week 12").status == "upcoming"
