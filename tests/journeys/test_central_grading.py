"""A grader works through the queue from the keyboard, on a small laptop."""

from playwright.sync_api import expect

from epro.studies.models import Role
from tests.support.browser import assert_accessible
from tests.support.builders import make_staff
from tests.support.core_lab import graded_study, interview
from tests.support.portal import sign_in

CONFLICTING = {"q1c": 4, "q1d": 1, "q2c": 1, "q3c": 4, "q3d": 1, "q4a": 4, "q7": 10}


def key_in(page, key):
    page.wait_for_function("() => document.activeElement.matches('form.worksheet')")
    # The form takes focus before the script that listens for keys has run.
    page.wait_for_load_state()
    page.keyboard.press(key)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def test_grading_by_keyboard_on_one_screen(browser, site_url, tmp_path, time_machine):
    study, graders = graded_study(2)
    responses = [interview(study, **CONFLICTING) for _ in range(2)]
    page = browser.new_context(viewport={"width": 1280, "height": 720}).new_page()
    sign_in(page, site_url, graders[0].email)
    page.goto(f"{site_url}/studies/TEST/")
    key_in(page, "3")
    expect(page.locator(".conflicts li")).to_have_count(6)
    assert page.evaluate("document.documentElement.scrollHeight") <= 720
    assert_accessible(page)
    page.screenshot(path=tmp_path / "grading.png")
    time_machine.shift(30)
    key_in(page, "1")
    page.get_by_role("link", name="Change it").click()
    key_in(page, "2")
    expect(page.get_by_text("No worksheet is waiting")).to_be_visible()
    assert {each.readings.get(grader=graders[0]).nyha_class for each in responses} == {2, 3}

    page.get_by_role("button", name="Sign out").click()
    sign_in(page, site_url, make_staff(study, Role.MANAGER, site=None).email)
    page.goto(f"{site_url}/studies/TEST/core-lab/")
    assert_accessible(page)
    page.screenshot(path=tmp_path / "progress.png")
