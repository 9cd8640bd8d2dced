"""No answer is lost or doubled when the connection, the page or the cookie fails."""

import pytest
from playwright.sync_api import expect

from epro.patient.visitor import COOKIE
from epro.responses.models import Answer, Response
from epro.studies.links import link_url
from tests.support.browser import PHONE, assert_accessible
from tests.support.builders import make_participant, make_study
from tests.support.patient import (
    all_day_diary,
    answer_questions,
    option,
    press_next,
    send_form,
    start_form,
    stored_answers,
)

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def link(site_url):
    return link_url(make_participant(make_study(all_day_diary())))


@pytest.fixture
def page(phone, link):
    phone.goto(link)
    start_form(phone)
    return phone


def expect_state(page, text):
    expect(page.get_by_role("status")).to_contain_text(text, timeout=20_000)


def test_a_choice_is_saved_at_once_and_browser_back_shows_it(page):
    option(page, 3).check()
    expect_state(page, "Saved")
    assert (stored_answers(), page.title()) == ({"q1": 3}, "Question 1 of 9")
    press_next(page)
    page.go_back()
    expect(page).to_have_title("Question 1 of 9")
    expect(option(page, 3)).to_be_checked()
    assert page.evaluate("localStorage.getItem('htmx-history-cache')") is None
    assert page.evaluate("sessionStorage.getItem('htmx-history-cache')") is None


def test_offline_the_choice_stays_with_its_emergency_notice_and_is_retried(page):
    page.goto(page.url.replace("/q1/", "/q9/"))
    page.context.set_offline(True)
    option(page, 1).check()
    option(page, 4).check()
    page.get_by_role("button", name="Next").click()
    expect_state(page, "Not saved yet")
    expect(option(page, 4)).to_be_checked()
    expect(page.get_by_role("link", name="999")).to_be_visible()
    assert_accessible(page)
    assert stored_answers() == {}
    page.context.set_offline(False)
    expect(page).to_have_title("Question 1 of 9", timeout=20_000)
    assert list(Answer.objects.values_list("item", "value")) == [("q9", 4)]


def test_a_server_error_is_retried_without_advancing(page):
    page.route("**/questions/**", lambda route: route.fulfill(status=503, body="Busy"))
    option(page, 2).check()
    expect_state(page, "Not saved yet")
    page.unroute("**/questions/**")
    expect_state(page, "Saved")
    assert (stored_answers(), page.title()) == ({"q1": 2}, "Question 1 of 9")


def test_a_slow_save_cannot_overtake_a_newer_choice(page):
    held = []
    page.route("**/questions/**", lambda route: route.continue_() if held else held.append(route))
    option(page, 1).check()
    option(page, 4).check()
    expect_state(page, "Not saved yet")
    assert stored_answers() == {}
    held[0].continue_()
    expect_state(page, "Saved")
    assert list(Answer.objects.order_by("pk").values_list("value", flat=True)) == [1, 4]


def test_a_send_that_fails_says_so_and_can_be_repeated(page):
    answer_questions(page)
    page.context.set_offline(True)
    page.get_by_role("button", name="Send my answers").click()
    expect(page.get_by_text("That did not go through")).to_be_in_viewport()
    page.context.set_offline(False)
    send_form(page)
    assert Response.objects.get().status == "completed"


def test_a_stale_csrf_token_is_renewed_unnoticed(page):
    page.context.clear_cookies(name="csrftoken")
    option(page, 2).check()
    expect_state(page, "Saved")
    press_next(page)
    assert (stored_answers(), page.title()) == ({"q1": 2}, "Question 2 of 9")


def test_without_javascript_a_stale_csrf_token_keeps_the_choice(browser, link):
    page = browser.new_context(viewport=PHONE, java_script_enabled=False).new_page()
    page.goto(link)
    start_form(page)
    page.context.clear_cookies(name="csrftoken")
    option(page, 2).check()
    press_next(page)
    expect(page.locator(".problems")).to_contain_text("out of date")
    expect(option(page, 2)).to_be_checked()
    assert stored_answers() == {}
    press_next(page)
    assert stored_answers() == {"q1": 2}


def test_after_the_cookie_expires_a_second_device_resumes(page, desk, link):
    option(page, 2).check()
    press_next(page)
    page.context.clear_cookies(name=COOKIE)
    option(page, 1).check()
    expect_state(page, "Not saved. Please open your link again")
    press_next(page)
    expect(page).to_have_title("Please open your link again")
    desk.goto(link)
    expect(desk.get_by_text("You have answered 1 of 9 questions")).to_be_visible()
    start_form(desk)
    assert (stored_answers(), desk.title()) == ({"q1": 2}, "Question 2 of 9")


def test_a_double_tap_a_second_tab_and_back_give_one_response(page):
    answer_questions(page)
    second = page.context.new_page()
    second.goto(page.url)
    page.get_by_role("button", name="Send my answers").dblclick()
    expect(page).to_have_title("Thank you")
    send_form(second)
    expect(second).to_have_title("This form is already done")
    page.go_back()
    expect(page).to_have_title("This form is already done")
    assert Response.objects.get().scores.filter(name="sob").count() == 1


def test_one_request_saves_a_choice_and_brings_the_next_question(page):
    sent = []
    page.on("request", lambda request: "/questions/" in request.url and sent.append(request.method))
    option(page, 3).check()
    press_next(page)
    expect(page.get_by_role("heading", level=1)).to_be_focused()
    assert (sent, page.title(), page.url[-4:]) == (["POST"], "Question 2 of 9", "/q2/")
    option(page, 1).check()
    press_next(page)
    assert (sent, stored_answers()) == (["POST", "POST"], {"q1": 3, "q2": 1})


def test_after_a_pause_next_asks_the_server_again(page):
    page.clock.install()
    option(page, 3).check()
    expect_state(page, "Saved")
    page.context.clear_cookies(name=COOKIE)
    page.clock.fast_forward(11_000)
    press_next(page)
    expect(page).to_have_title("Please open your link again")
