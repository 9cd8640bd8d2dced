"""What is in view on a phone, and which text a browser may translate."""

import re
from datetime import timedelta

import pytest
from playwright.sync_api import expect

from epro.instruments.catalogue import stand_in_texts
from epro.schedule.templates import explorer_hcm
from epro.studies.links import link_url
from tests.support.browser import PHONE, assert_accessible
from tests.support.builders import complete_form, make_participant, make_study
from tests.support.patient import (
    ALL_ONES,
    all_day_diary,
    follow,
    forms_at_enrolment,
    open_page,
    option,
    press_next,
    save_draft,
)

pytestmark = pytest.mark.django_db(transaction=True)
SMALL_PHONE = {"width": 375, "height": 553}
ON_TOP = """part => {
    const box = part.getBoundingClientRect();
    const at = y => document.elementFromPoint(box.x + box.width / 2, y);
    return part.contains(at(box.top + 4)) && part.contains(at(box.bottom - 4));
}"""
TRANSLATABLE = """() => {
    const texts = [], walker = document.createTreeWalker(document.documentElement, NodeFilter.SHOW_TEXT);
    for (let text; (text = walker.nextNode()); )
        if (text.parentElement.translate) texts.push(text.data.trim());
    return texts;
}"""


def can_be_seen(part):
    """Wholly on the screen, and under nothing else."""
    expect(part.page.locator(".shield")).to_be_hidden()
    return part.evaluate(ON_TOP)


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize(("instrument", "screens"), [("mlhfq", 20), ("hcmsq-v1", 11), ("hcmsq-v2", 9)])
def test_every_option_and_next_are_in_view_together(phone, instrument, screens, language):
    """With the last option each time, so that the emergency advice is on the diary's last screens too."""
    study = make_study(None if instrument == "mlhfq" else explorer_hcm(instrument))
    phone.goto(link_url(make_participant(study, language=language, nickname="Margaret-Elizabeth Josephine")))
    follow(phone, phone.locator("main .button").first)
    fitting = 0
    while "/questions/" in phone.url:
        if not phone.locator(".period").count():
            parts = phone.locator("h1, .choice, .onward .button")
            assert all(part.evaluate(ON_TOP) for part in parts.all()), phone.url
            assert min(row.bounding_box()["height"] for row in phone.locator(".choice").all()) >= 48
            expect(phone.locator(".more")).to_be_hidden()
            assert len(re.findall(r"4 (weeks|semanas)|24 ho|From |Desde ", phone.inner_text("main"))) == 1
            fitting += 1
        phone.get_by_role("radio").last.check()
        follow(phone, phone.locator(".onward .button"))
    assert fitting == screens


@pytest.mark.parametrize("javascript", [True, False])
def test_on_a_small_phone_it_is_plain_that_the_list_goes_on(browser, javascript):
    page = browser.new_context(viewport=SMALL_PHONE, java_script_enabled=javascript).new_page()
    open_page(page, make_participant(make_study()), "mlhfq", "questions/q7/")
    more, last = page.get_by_text("More answers below"), page.locator(".choice").last
    assert (can_be_seen(more), can_be_seen(last)) == (True, False)
    if javascript:
        assert_accessible(page)
        page.mouse.click(100, more.bounding_box()["y"] + 20)
    else:
        page.get_by_role("button", name="Next").scroll_into_view_if_needed()
    assert (can_be_seen(more), can_be_seen(last)) == (False, True)


def test_an_answer_that_is_not_saved_says_so_in_view_and_is_not_green(browser):
    page = browser.new_context(viewport=SMALL_PHONE).new_page()
    open_page(page, make_participant(make_study()), "mlhfq", "questions/q7/")
    row = page.locator(".choice").nth(1)
    page.context.set_offline(True)
    option(page, 1).check()
    expect(page.get_by_text("Not saved yet")).to_be_in_viewport(ratio=1)
    expect(row).to_have_css("border-top-style", "dashed")
    assert row.locator("i").evaluate("mark => getComputedStyle(mark, '::after').content") == '"Not saved"'
    unsaved = row.evaluate("row => getComputedStyle(row).backgroundColor")
    page.context.set_offline(False)
    expect(row.locator("i")).to_have_attribute("data-words", "Saved", timeout=20_000)
    expect(row).not_to_have_css("background-color", unsaved)


@pytest.mark.parametrize("language", ["en", "es"])
def test_a_returning_diarist_sees_start_with_the_instructions_one_tap_away(browser, time_machine, language):
    participant = make_participant(make_study(all_day_diary()), language=language, nickname="Margaret")
    complete_form(participant, "hcmsq-v2")
    time_machine.shift(timedelta(days=1))
    page = browser.new_context(viewport=PHONE, timezone_id="Asia/Tokyo").new_page()
    page.goto(link_url(participant))
    instructions = page.get_by_text(stand_in_texts("hcmsq-v2", language)["instructions"].splitlines()[0])
    assert can_be_seen(page.locator("main .button").first)
    expect(instructions).to_have_count(0)
    follow(page, page.locator(".aside").first)
    expect(instructions).to_be_visible()


@pytest.mark.parametrize(("device", "named"), [("Europe/Lisbon", False), ("Europe/Madrid", True)])
def test_the_zone_is_named_where_the_devices_clock_differs(browser, device, named):
    page = browser.new_context(viewport=PHONE, timezone_id=device).new_page()
    page.goto(link_url(make_participant(make_study())))
    expect(page.get_by_text("Times are for London")).to_be_visible(visible=named)


@pytest.mark.parametrize("javascript", [True, False])
def test_send_is_in_view_and_change_returns_to_its_row(browser, javascript):
    page = browser.new_context(viewport=PHONE, java_script_enabled=javascript).new_page()
    participant = make_participant(make_study())
    save_draft(participant, "mlhfq", **ALL_ONES)
    open_page(page, participant, "mlhfq", "review/")
    send = page.get_by_role("button", name="Send my answers")
    assert can_be_seen(send)
    follow(page, page.get_by_role("link", name="Change answer 14"))
    option(page, 4).check()
    press_next(page)
    expect(page.locator("#row-q14")).to_be_focused()
    assert (can_be_seen(page.locator("#row-q14")), can_be_seen(send)) == (True, True)


def test_a_browser_may_translate_none_of_the_questionnaires_text(phone):
    participant = make_participant(make_study(forms_at_enrolment("mlhfq", "actg-qol", allow_decline=True)))
    save_draft(participant, "mlhfq", **ALL_ONES)
    for instrument, item in (("mlhfq", "q1"), ("actg-qol", "thermometer")):
        lines = [line for text in stand_in_texts(instrument, "en").values() for line in text.splitlines()]
        for rest in ("", f"questions/{item}/", f"questions/{item}/decline/", "review/", "../../"):
            open_page(phone, participant, instrument, rest)
            translatable = phone.evaluate(TRANSLATABLE)
            assert any(line in phone.inner_text("main") for line in lines)
            assert "Larger text" in translatable
            assert [text for text in translatable if any(text.endswith(line) for line in lines)] == []
