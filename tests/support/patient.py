"""A patient's steps in a browser. They work with and without JavaScript."""

import re
from datetime import time

from playwright.sync_api import expect

from epro.schedule.templates import explorer_hcm


def all_day_diary():
    return explorer_hcm().model_copy(update={"diary_opens": time(0), "diary_closes": time(0)})


def follow(page, control):
    """Press a link or button, and wait for the page that it leads to."""
    title = page.title()
    control.click()
    expect(page).not_to_have_title(title)
    page.wait_for_load_state()


def start_form(page):
    follow(page, page.get_by_role("link", name=re.compile("^(Start|Continue)$")))


def option(page, code):
    return page.locator(f"input[name=answer][value='{code}']")


def press_next(page):
    follow(page, page.get_by_role("button", name="Next"))


def answer_questions(page, *, every=0, **answers):
    """Go on to the review page. Items not in `answers` get `every`, or else their first option."""
    while asked := re.search(r"/questions/(\w+)/", page.url):
        wanted = option(page, answers.get(asked[1], every))
        (wanted if asked[1] in answers or wanted.count() else page.get_by_role("radio").first).check()
        press_next(page)


def send_form(page):
    follow(page, page.get_by_role("button", name="Send my answers"))


def answer_open_form(page, *, every=0, **answers):
    """From the home page to the thank-you."""
    start_form(page)
    answer_questions(page, every=every, **answers)
    send_form(page)
    expect(page.get_by_role("heading", level=1)).to_have_text("Thank you")
