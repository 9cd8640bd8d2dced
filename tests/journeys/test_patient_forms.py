"""A patient answers each questionnaire on a phone."""

import pytest
from playwright.sync_api import expect

from epro.responses.models import Response
from epro.studies.links import link_url
from tests.support.browser import PHONE, assert_accessible
from tests.support.builders import make_participant, make_study
from tests.support.patient import (
    all_day_diary,
    answer_questions,
    follow,
    option,
    press_next,
    send_form,
    start_form,
)

pytestmark = pytest.mark.django_db(transaction=True)
URGENT = "may need urgent care"


def score(name):
    return Response.objects.get(status="completed").scores.get(name=name).value


def test_the_mlhfq_from_link_to_thanks(phone, site_url):
    errors = []
    phone.on("pageerror", lambda error: errors.append(error))
    phone.on("console", lambda line: "Content Security" in line.text and errors.append(line.text))
    phone.goto(link_url(make_participant(make_study())))
    assert phone.url == f"{site_url}/me/"
    sizes = "performance.getEntries().map(entry => entry.transferSize || 0)"
    assert 50_000 < sum(phone.evaluate(sizes)) < 100_000
    assert_accessible(phone)

    phone.evaluate("performance.clearResourceTimings()")
    start_form(phone)
    assert 0 < sum(phone.evaluate(sizes.replace("getEntries()", "getEntriesByType('resource')"))) < 10_000
    expect(phone.get_by_role("heading", level=1)).to_be_focused()
    expect(phone.get_by_text("How to answer")).to_be_visible()
    assert phone.locator(":checked").count() == 0
    press_next(phone)
    expect(phone.locator(".problems")).to_be_focused()
    assert_accessible(phone)

    answer_questions(phone, every=2, q1=5)
    assert_accessible(phone)
    follow(phone, phone.get_by_role("link", name="Change answer 3", exact=True))
    expect(option(phone, 2)).to_be_checked()
    option(phone, 0).check()
    press_next(phone)
    send_form(phone)
    expect(phone.get_by_text("Opens on")).to_be_visible()
    assert_accessible(phone)
    assert score("total") == 5 + 0 + 19 * 2
    assert errors == []


def test_the_diary_with_larger_text_on_a_narrow_screen(phone, site_url):
    def check():
        assert phone.evaluate("document.documentElement.scrollWidth") == 320
        assert_accessible(phone)

    phone.set_viewport_size({"width": 320, "height": 568})
    phone.goto(link_url(make_participant(make_study(all_day_diary()))))
    phone.get_by_role("link", name="Larger text").click()
    expect(phone.locator(".page")).to_have_css("font-size", "24px")
    expect(phone.get_by_text("Staff may not see your answers straight away")).to_be_visible()
    check()
    start_form(phone)
    check()
    answer_questions(phone, every=1, q3=9)
    expect(phone.get_by_text(URGENT)).to_be_visible()
    check()
    send_form(phone)
    expect(phone.get_by_text(URGENT)).to_be_visible()
    check()
    assert (score("sob"), score("syncope")) == (4, 1)

    done = phone.url.removesuffix("thanks/")
    for url in [done, f"{site_url}/me/", f"{site_url}/me/forms/0/", f"{site_url}/p/bad", f"{site_url}/me/x"]:
        phone.goto(url)
        check()


def test_the_diary_without_javascript(browser):
    page = browser.new_context(viewport=PHONE, java_script_enabled=False).new_page()
    page.goto(link_url(make_participant(make_study(all_day_diary()))))
    start_form(page)
    for _ in range(6):
        option(page, 1).check()
        press_next(page)
    expect(page.get_by_text(URGENT)).to_be_hidden()
    option(page, 4).check()
    expect(page.get_by_text(URGENT)).to_be_visible()
    press_next(page)
    expect(page.get_by_text(URGENT)).to_be_in_viewport()
    page.go_back()
    expect(option(page, 4)).to_be_checked()
    press_next(page)
    answer_questions(page)
    send_form(page)
    assert score("cv") == 1 + 4 + 0
