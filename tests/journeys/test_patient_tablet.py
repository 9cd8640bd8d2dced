"""A clinic's tablet passes from a coordinator to a patient, and keeps nothing of either."""

import re
from datetime import timedelta
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from epro.responses.models import Response
from epro.studies.models import Handover
from tests.support.browser import assert_accessible
from tests.support.builders import make_participant, make_staff, make_study
from tests.support.patient import (
    answer_open_form,
    answer_questions,
    follow,
    forms_at_enrolment,
    option,
    send_form,
    start_form,
)
from tests.support.portal import sign_in

pytestmark = pytest.mark.django_db(transaction=True)
TABLET = {"width": 800, "height": 1100}
CLOSED = "Please hand the tablet back"
WARNING = "Are you still there?"


def open_checklist(page, site_url, participant):
    sign_in(page, site_url, make_staff(participant.study).email)
    page.goto(f"{site_url}/studies/TEST/participants/{participant.code}/")
    follow(page, page.get_by_role("link", name="Clinic tablet"))


def hand_over(page):
    page.get_by_label("I have checked who the patient is").check()
    follow(page, page.get_by_role("button", name="Sign out and hand over"))


def assert_nothing_is_left(page, steps_back):
    expect(page).to_have_title(CLOSED)
    page.wait_for_load_state()
    assert page.evaluate("localStorage.length + sessionStorage.length") == 0
    page.reload()
    for _ in range(steps_back):
        page.go_back()
        expect(page.get_by_role("heading", level=1)).to_have_text(re.compile(f"^({CLOSED}|Sign in)"))
        page.wait_for_load_state()


def test_two_forms_with_a_break(browser, site_url):
    participant = make_participant(make_study(forms_at_enrolment("pgis", "mlhfq")))
    page = browser.new_context(viewport=TABLET).new_page()
    open_checklist(page, site_url, participant)
    assert_accessible(page)
    hand_over(page)
    start_form(page)
    page.get_by_role("link", name="Larger text").click()
    expect(page.locator(".page")).to_have_css("font-size", "24px")
    option(page, 4).check()
    page.get_by_role("button", name="Take a break").click()
    expect(page).to_have_title(CLOSED)
    expect(page.get_by_text("have been sent")).to_have_count(0)
    assert_accessible(page)
    assert_nothing_is_left(page, steps_back=4)

    open_checklist(page, site_url, participant)
    hand_over(page)
    expect(page.locator(".page")).to_have_css("font-size", "24px")
    answer_open_form(page, every=1)
    follow(page, page.get_by_role("link", name="Go to the next form"))
    start_form(page)
    answer_questions(page, every=2)
    send_form(page)
    expect(page.get_by_text("Your answers have been sent")).to_be_visible()
    assert_nothing_is_left(page, steps_back=3)
    sent = Response.objects.filter(status="completed", mode="tablet").order_by("pk")
    assert [each.instrument for each in sent] == ["mlhfq", "pgis"]
    assert sent[0].scores.get(name="total").value == 4 + 20
    assert [each.ending for each in Handover.objects.order_by("pk")] == ["break", "finished"]


def test_left_idle_it_warns_and_then_closes(browser, site_url):
    page = browser.new_context(viewport=TABLET).new_page()
    page.clock.install()
    open_checklist(page, site_url, make_participant(make_study()))
    hand_over(page)
    start_form(page)
    page.clock.fast_forward("04:05")
    expect(page.get_by_role("alertdialog", name=WARNING)).to_be_visible()
    assert_accessible(page)
    with page.expect_response("**/tablet/active/*"):
        page.get_by_role("button", name="I am still here").click()
    page.clock.fast_forward("03:30")
    expect(page.get_by_role("alertdialog")).to_be_hidden()
    page.clock.fast_forward("01:35")
    assert_nothing_is_left(page, steps_back=2)
    assert Handover.objects.get().ending == "idle"


def test_without_javascript_it_warns_and_closes_too(browser, site_url, monkeypatch):
    """The pages are given a short limit. The server's own stays, so only they can have closed it."""
    monkeypatch.setattr("epro.patient.pages.IDLE_LIMIT", timedelta(seconds=5))
    monkeypatch.setattr("epro.patient.pages.IDLE_WARNING", timedelta(seconds=3))
    page = browser.new_context(viewport=TABLET, java_script_enabled=False).new_page()
    visited = []
    page.on("framenavigated", lambda frame: visited.append(urlsplit(frame.url).path))
    open_checklist(page, site_url, make_participant(make_study()))
    hand_over(page)
    page.wait_for_url("**/me/tablet/")
    assert visited[-3:] == ["/me/", "/me/tablet/still-there/", "/me/tablet/"]
    assert Handover.objects.get().ending == "idle"
