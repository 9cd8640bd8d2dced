"""No second tap or key press answers, sends or skips anything. These use raw taps, which wait for nothing."""

import time

import pytest
from playwright.sync_api import expect

from epro.responses.models import Answer, Response
from epro.studies.links import link_url
from tests.support.browser import PHONE, lower_shield
from tests.support.builders import make_participant, make_staff, make_study, open_form
from tests.support.patient import (
    QUIET_DAY,
    all_day_diary,
    expect_saved,
    follow,
    forms_at_enrolment,
    open_page,
    option,
    press_next,
    save_draft,
    stored_answers,
)
from tests.support.portal import sign_in

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def diarist(site_url):
    return make_participant(make_study(all_day_diary()))


def middle_of(control):
    box = control.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def slow_down(page):
    """A twentieth of the speed, so that a busy machine's second tap is still a quick one."""
    session = page.context.new_cdp_session(page)
    session.send("Animation.enable")
    session.send("Animation.setPlaybackRate", {"playbackRate": 0.05})


def tap_twice(page, control, then):
    """The second tap comes 200 ms after the first, or as soon after as `then` is on the screen."""
    lower_shield(page)
    place = middle_of(control)
    page.touchscreen.tap(*place)
    time.sleep(0.2)
    expect(then).to_be_attached()
    page.touchscreen.tap(*place)
    time.sleep(0.2)
    return place


def lies_under(page, place):
    lower_shield(page)
    return page.evaluate(
        "([x, y]) => document.elementFromPoint(x, y).closest('label, button, a')?.innerText", place
    )


@pytest.mark.parametrize("javascript", [True, False])
def test_next_twice_through_a_whole_diary_stores_only_what_was_chosen(browser, diarist, javascript):
    page = browser.new_context(viewport=PHONE, has_touch=True, java_script_enabled=javascript).new_page()
    slow_down(page)
    open_page(page, diarist, "hcmsq-v2", "questions/q1/")
    underneath = []
    for number in range(2, 11):
        lower_shield(page)
        option(page, 0).check()
        then = page.get_by_text(f"Question {number} of 9" if number < 10 else "One last step")
        underneath.append(lies_under(page, tap_twice(page, page.get_by_role("button", name="Next"), then)))
        expect(page.locator(":checked, .problems")).to_have_count(0)
    assert "I was too breathless to do it" in underneath or "Very severe" in underneath
    assert list(Answer.objects.values_list("value", flat=True)) == [0] * 9
    assert Response.objects.get().status == "draft"


def test_a_page_takes_taps_again_by_itself(phone, diarist):
    open_page(phone, diarist, "hcmsq-v2", "questions/q1/")
    expect(phone.locator(".shield")).to_be_hidden()
    phone.touchscreen.tap(*middle_of(option(phone, 2)))
    expect_saved(phone)
    assert stored_answers() == {"q1": 2}


@pytest.mark.parametrize("javascript", [True, False])
def test_a_tap_that_bounces_onto_the_next_row_changes_nothing(browser, diarist, javascript):
    phone = browser.new_context(viewport=PHONE, has_touch=True, java_script_enabled=javascript).new_page()
    slow_down(phone)
    open_page(phone, diarist, "hcmsq-v2", "questions/q9/")
    lower_shield(phone)
    moderate, severe = middle_of(option(phone, 2)), middle_of(option(phone, 3))
    phone.touchscreen.tap(*moderate)
    phone.touchscreen.tap(*severe)
    press_next(phone)
    assert list(Answer.objects.values_list("value", flat=True)) == [2]


def test_a_tap_that_bounces_off_next_during_a_slow_save_changes_nothing(phone, diarist):
    slow_down(phone)
    open_page(phone, diarist, "hcmsq-v2", "questions/q1/")
    held = []
    phone.route("**/questions/**", lambda route: route.continue_() if held else held.append(route))
    lower_shield(phone)
    option(phone, 0).check()
    lower_shield(phone)
    for control in (phone.get_by_role("button", name="Next"), option(phone, 4)):
        phone.touchscreen.tap(*middle_of(control))
    expect(option(phone, 0)).to_be_checked()
    held[0].continue_()
    expect(phone).to_have_title("Question 2 of 9")
    assert list(Answer.objects.values_list("value", flat=True)) == [0]


def test_a_tap_that_bounces_down_the_thermometer_changes_nothing(phone):
    slow_down(phone)
    open_page(
        phone, make_participant(make_study(forms_at_enrolment("actg-qol"))), "actg-qol", "questions/general/"
    )
    lower_shield(phone)
    option(phone, 1).check()
    press_next(phone)
    expect(phone.get_by_role("button", name="Next")).to_be_in_viewport(ratio=1)
    for mark in ("70", "60"):
        phone.touchscreen.tap(*middle_of(phone.get_by_role("button", name=mark, exact=True)))
    expect_saved(phone)
    assert stored_answers()["thermometer"] == 70


def test_a_slow_second_tap_that_outlasts_the_shield_lands_on_nothing(phone, diarist):
    slow_down(phone)
    open_page(phone, diarist, "hcmsq-v2", "questions/q9/")
    x, y = middle_of(option(phone, 3))
    touch = phone.context.new_cdp_session(phone)
    touch.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [{"x": x, "y": y}]})
    lower_shield(phone)
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    time.sleep(0.2)
    expect(phone.locator(":checked")).to_have_count(0)


def test_a_second_tap_after_an_error_has_gone_lands_on_nothing(phone, diarist):
    slow_down(phone)
    open_page(phone, diarist, "hcmsq-v2", "questions/q2/")
    follow(phone, phone.get_by_role("button", name="Next"))
    place = tap_twice(phone, option(phone, 0), then=phone.locator("#save-state.saved"))
    assert lies_under(phone, place) not in (None, "Not at all")
    assert stored_answers() == {"q2": 0}
    expect(phone.locator(".problems, .problem")).to_have_count(0)
    expect(phone).to_have_title("Question 2 of 9")


def test_next_twice_where_send_comes_next_does_not_send(phone, diarist):
    slow_down(phone)
    save_draft(diarist, "hcmsq-v2", **QUIET_DAY)
    open_page(phone, diarist, "hcmsq-v2", "questions/q3/?from=review")
    box = phone.get_by_role("button", name="Next").bounding_box()
    phone.set_viewport_size({"width": 390, "height": int(box["y"] + box["height"] + 10)})
    lower_shield(phone)
    option(phone, 1).check()
    expect_saved(phone)
    place = tap_twice(phone, phone.get_by_role("button", name="Next"), phone.get_by_text("One last step"))
    assert lies_under(phone, place) == "Send my answers"
    assert Response.objects.get().status == "draft"


def test_still_here_twice_on_a_tablet_answers_nothing(phone, site_url, diarist):
    phone.clock.install()
    sign_in(phone, site_url, make_staff(diarist.study).email)
    phone.goto(f"{site_url}/studies/TEST/participants/{diarist.code}/tablet/")
    phone.get_by_label("I have checked who the patient is").check()
    follow(phone, phone.get_by_role("button", name="Sign out and hand over"))
    slow_down(phone)
    phone.goto(f"{site_url}/me/forms/{open_form(diarist, 'hcmsq-v2').pk}/questions/q2/")
    phone.clock.fast_forward("04:05")
    button = phone.get_by_role("button", name="I am still here")
    assert lies_under(phone, tap_twice(phone, button, then=phone.locator("#idle[hidden]")))
    assert stored_answers() == {}


@pytest.fixture
def interview(desk, site_url):
    participant = make_participant(make_study())
    sign_in(desk, site_url, make_staff(participant.study).email)
    desk.goto(f"{site_url}/studies/TEST/participants/{participant.code}/")
    for name in ("Give ", "Interview in person", "Start"):
        follow(desk, desk.get_by_role("link", name=name))
    slow_down(desk)
    return desk


def test_a_double_click_in_an_interview_answers_nothing(interview):
    option(interview, 1).check()
    follow_on = interview.get_by_role("button", name="Save and go on")
    with interview.expect_navigation():
        follow_on.click()
    interview.mouse.click(*middle_of(option(interview, 5)))
    expect(interview.locator(":checked")).to_have_count(0)


@pytest.mark.parametrize("key", ["Enter", "Space"])
def test_a_key_pressed_twice_in_an_interview_answers_and_skips_nothing(interview, key):
    option(interview, 1).check()
    with interview.expect_navigation():
        interview.get_by_role("button", name="Save and go on").press(key)
    expect(option(interview, 0)).to_be_focused()
    interview.keyboard.press(key)
    time.sleep(0.3)
    expect(interview.locator(":checked, .field-error")).to_have_count(0)
    assert "Question 2 of" in interview.title()


def test_the_link_opens_behind_a_shield_too(phone, diarist):
    slow_down(phone)
    phone.goto(link_url(diarist))
    phone.get_by_role("link", name="Start").evaluate("start => start.scrollIntoView()")
    phone.touchscreen.tap(*middle_of(phone.get_by_role("link", name="Start")))
    time.sleep(0.3)
    assert phone.evaluate("location.pathname") == "/me/"
