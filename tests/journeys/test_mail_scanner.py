"""A scanner follows every link and presses every button, choosing and typing nothing. Nothing may change."""

from datetime import time, timedelta
from urllib.parse import urljoin, urlsplit

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from epro.audit.models import Entry
from epro.reminders.models import Preference
from epro.reminders.preferences import choose_time, opt_out
from epro.reminders.stop_links import stop_url
from epro.responses.models import Response
from epro.schedule.templates import new_protocol
from epro.studies.links import link_url
from tests.support.browser import PHONE, lower_shield
from tests.support.builders import make_participant, make_study
from tests.support.patient import (
    expect_saved,
    follow,
    forms_at_enrolment,
    open_page,
    save_draft,
    send_form,
    stored_answers,
)

pytestmark = pytest.mark.django_db(transaction=True)
# One of each kind, since the rest of a long form would show nothing new.
ITEMS = {"severity", "general", "thermometer", "comment"}


def study_of(*forms, **rules):
    return make_study(new_protocol(visits=forms_at_enrolment(*forms).visits, allow_decline=True, **rules))


def is_worth_a_visit(url):
    parts = urlsplit(url).path.split("/")
    other_item = "questions" in parts and parts[parts.index("questions") + 1] not in ITEMS
    return url.startswith("http") and not other_item and "text-size" not in url and ".ics" not in url


def scan(page, *links):
    """Returns the titles of the pages that it reached."""
    waiting, seen, titles = list(links), set(links), set()

    def look():
        titles.add(page.title().removeprefix("There is a problem – "))
        for href in page.locator("a[href]").evaluate_all("links => links.map(a => a.getAttribute('href'))"):
            url = urljoin(page.url, href).partition("#")[0].partition("?")[0]
            if url not in seen and is_worth_a_visit(url):
                seen.add(url)
                waiting.append(url)

    def press(button):
        lower_shield(page)
        if button.get_attribute("type") != "submit":
            return button.click()
        if page.locator("#save-state.saving").count():
            page.locator("#save-state:not(.saving)").wait_for()
        page.evaluate("document.querySelector('.page').dataset.left = ''")
        button.click()
        page.locator(".page:not([data-left]) h1").wait_for()
        return page.wait_for_load_state()

    while waiting:
        page.goto(url := waiting.pop(0))
        look()
        buttons = page.locator(
            "button[type=submit], [data-set='70']:enabled, [data-step='1']:enabled:visible"
        )
        for place in range(buttons.count()):
            page.goto(url)
            press(buttons.nth(place))
            # Twice more, in case the page that comes back takes what is on it for a choice.
            for _ in range(2):
                look()
                if page.locator("button[type=submit]").count():
                    press(page.locator("button[type=submit]").first)
    return titles


@pytest.mark.parametrize("javascript", [True, False])
@pytest.mark.parametrize("state", ["untouched", "begun", "begun yesterday"])
def test_a_scanner_changes_nothing(browser, time_machine, javascript, state):
    participant, expected = (
        make_participant(study_of("pgis", "actg-qol")),
        {"Leave this question unanswered?"},
    )
    by = {"actor": participant.actor, "now": timezone.now(), "participant": participant}
    if state != "untouched":
        save_draft(participant, "pgis", severity=2)
        save_draft(participant, "actg-qol", general=3, thermometer=40, comment="Two\nlines")
        choose_time(**by, at=time(14))
        opt_out(**by, via=Preference.Via.STAFF)
        expected |= {"Check your answers", "Your reminders are stopped"}
    if state == "begun yesterday":
        time_machine.shift(timedelta(hours=25))
        expected = {"Are these answers still right?"}
    entries = Entry.objects.count()
    page = browser.new_context(viewport=PHONE, java_script_enabled=javascript).new_page()
    link, form = link_url(participant), participant.assessments.get(instrument="actg-qol")
    deep = [urljoin(link, f"/me/forms/{form.pk}/questions/{item}/") for item in ("thermometer", "comment")]
    assert scan(page, link, stop_url(participant.identity.email_id), *deep) >= expected
    assert Entry.objects.count() == entries


def test_a_person_on_a_new_device_ticks_a_box_to_send(phone):
    participant = make_participant(study_of("pgis"))
    save_draft(participant, "pgis", severity=2)
    open_page(phone, participant, "pgis", "review/")
    send_form(phone)
    expect(phone.locator(".problems")).to_contain_text("tick the box")
    phone.get_by_label("I am a person").check()
    send_form(phone)
    assert Response.objects.get().status == "completed"


def test_a_person_on_a_new_device_ticks_a_box_to_use_the_thermometers_buttons(phone):
    participant = make_participant(study_of("actg-qol"))
    open_page(phone, participant, "actg-qol", "questions/thermometer/")
    phone.get_by_role("button", name="70", exact=True).tap()
    expect(phone.locator("#save-state")).to_contain_text("tick the box")
    phone.get_by_label("I am a person").check()
    expect_saved(phone)
    assert stored_answers() == {"thermometer": 70}
    follow(phone, phone.get_by_role("button", name="Next"))
    follow(phone, phone.get_by_role("link", name="I would rather not answer"))
    expect(phone.get_by_label("I am a person")).to_have_count(0)
