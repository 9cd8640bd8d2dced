"""A patient's steps in a browser. They work with and without JavaScript."""

import json
import re
from datetime import time

from django.utils import timezone
from playwright.sync_api import expect

from epro.audit.actors import SYSTEM
from epro.audit.trail import recording
from epro.responses.entry.answering import save_answers
from epro.responses.models import Answer
from epro.schedule.protocol import Offset, Protocol, Visit
from epro.schedule.templates import explorer_hcm
from epro.studies.links import link_url
from epro.studies.models import WordingPack
from epro.studies.questionnaires import current_pack
from tests.support.browser import lower_shield
from tests.support.builders import open_form

QUIET_DAY = {f"q{number}": 0 for number in (1, 2, 3, *range(6, 12))}
ALL_ONES = {f"q{number}": 1 for number in range(1, 22)}


def all_day_diary():
    return explorer_hcm().model_copy(update={"diary_opens": time(0), "diary_closes": time(0)})


def follow(page, control):
    """Press a link or button, and wait for the page that it leads to."""
    title = page.title()
    lower_shield(page)
    control.click()
    expect(page).not_to_have_title(title)
    page.wait_for_load_state()
    lower_shield(page)


def start_form(page):
    follow(page, page.get_by_role("link", name=re.compile("^(Start|Continue)$")))


def option(page, code):
    return page.locator(f"input[name=answer][value='{code}']")


def press_next(page):
    follow(page, page.get_by_role("button", name="Next"))


def answer_questions(page, *, every=0, **answers):
    """Go on to the review page. Items not in `answers` get `every`, or else the first option."""
    while asked := re.search(r"/questions/(\w+)/", page.url):
        wanted = option(page, answers.get(asked[1], every))
        if page.get_by_role("textbox").count():
            page.get_by_role("textbox").fill(str(answers.get(asked[1], every)))
        else:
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


def forms_at_enrolment(*forms, **rules):
    visit = Visit(key="start", name="Start", due=Offset(anchor="enrolment"), forms=forms)
    return Protocol(visits=(visit,), **rules)


def add_arabic_pack(study, instrument):
    """Synthetic wording, which says only what kind of text each one is."""
    english = current_pack(study, instrument, "en")
    words = {"title": "استبيان تجريبي", "question": "كيف كانت صحتك في هذه المدة؟", "label": "إجابة تجريبية"}
    texts = {
        key: words.get(key.partition(".")[0], "هذا نص تجريبي، وليس من الاستبيان المنشور.")
        for key in english.wording.texts
    }
    now = timezone.now()
    pack = WordingPack(
        questionnaire=english.questionnaire,
        language="ar",
        version=1,
        texts=json.dumps(texts),
        stand_in=True,
        source="Synthetic",
        created_at=now,
        approved_at=now,
    )
    with recording(actor=SYSTEM, now=now, study_id=study.pk) as trail:
        return trail.add("wording.added", pack)


def stored_answers():
    return dict(Answer.objects.filter(replaced_at=None).values_list("item", "value"))


def save_draft(participant, instrument, **answers):
    """Saves without sending, and returns the form."""
    form = open_form(participant, instrument)
    save_answers(actor=participant.actor, now=timezone.now(), assessment=form, answers=answers)
    return form


def open_page(page, participant, instrument, rest=""):
    """By way of the link, to a page of the open form such as "questions/q1/"."""
    page.goto(link_url(participant))
    page.goto(f"{page.url}forms/{open_form(participant, instrument).pk}/{rest}")


def expect_saved(page):
    expect(page.locator("#save-state")).to_have_text("Saved", timeout=20_000)
