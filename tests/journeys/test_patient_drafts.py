"""Coming back to a form: the next day, not at all, or by Forward and a restored tab."""

from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from epro.conduct.tick import tick
from epro.reminders.models import Message
from epro.responses.models import Response
from epro.studies.links import link_url
from tests.support.browser import assert_accessible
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


def test_the_next_day_nine_answers_are_checked_and_kept(phone, time_machine):
    link = link_url(make_participant(make_study()))
    phone.goto(link)
    start_form(phone)
    for _ in range(9):
        option(phone, 2).check()
        press_next(phone)
    time_machine.shift(timedelta(hours=24, minutes=30))
    phone.goto(link)
    expect(phone.get_by_text("You have answered 9 of 21")).to_be_visible()
    start_form(phone)
    expect(phone.get_by_role("link", name="Change answer")).to_have_count(9)
    assert_accessible(phone)
    follow(phone, phone.get_by_role("link", name="Change answer 4"))
    option(phone, 5).check()
    press_next(phone)
    expect(phone).to_have_title("Are these answers still right?")
    follow(phone, phone.get_by_role("button", name="Yes, continue"))
    expect(phone).to_have_title("Question 10 of 21")
    answer_questions(phone, every=1)
    send_form(phone)
    response = Response.objects.get()
    assert (response.scores.get(name="total").value, str(response.answered_on)) == (
        8 * 2 + 5 + 12,
        "2026-03-03",
    )


def test_a_diary_left_at_the_review_is_reminded_and_then_counts(phone, time_machine):
    link = link_url(make_participant(make_study(all_day_diary())))
    tick(now=timezone.now())
    phone.goto(link)
    start_form(phone)
    answer_questions(phone, every=1, q11=0)
    expect(phone.get_by_text("they still count when the form closes")).to_be_in_viewport()
    for wait in (timedelta(minutes=30), timedelta(hours=6)):
        time_machine.shift(wait)
        tick(now=timezone.now())
    assert Message.objects.filter(kind="unsent").count() == 1
    phone.goto(link)
    expect(phone.locator(".week li").first).to_have_text("Mon 2 Mar Done")
    assert Response.objects.get(closed_without_send=True).scores.get(name="sob").value == 4


def expect_whole(page, title):
    expect(page).to_have_title(title)
    page.wait_for_load_state()
    expect(page.locator(".page")).to_have_css("font-size", "19px")
    expect(page.locator("header, h1, footer")).to_have_count(3)
    assert page.evaluate("typeof htmx") == "object"


def test_back_forward_and_a_restored_tab_give_whole_pages(phone):
    phone.goto(link_url(make_participant(make_study(all_day_diary()))))
    start_form(phone)
    for code in (3, 1):
        option(phone, code).check()
        press_next(phone)
    for step, number in (
        (phone.go_back, 2),
        (phone.go_back, 1),
        (phone.go_forward, 2),
        (phone.go_forward, 3),
    ):
        step()
        expect_whole(phone, f"Question {number} of 9")
        expect(phone.locator(":checked")).to_have_count(int(number < 3))
    answer_questions(phone)
    phone.go_back()
    expect_whole(phone, "Question 9 of 9")
    phone.go_forward()
    expect_whole(phone, "Check your answers")

    # A restored tab asks for its address again, perhaps with the headers of the request that first gave it.
    restored = phone.context.new_page()
    restored.set_extra_http_headers({"HX-Request": "true", "HX-Boosted": "true"})
    assert restored.goto(phone.url).headers["cache-control"] == "no-store"
    expect_whole(restored, "Check your answers")
    send_form(restored)
    assert Response.objects.get().scores.get(name="sob").value == 4
