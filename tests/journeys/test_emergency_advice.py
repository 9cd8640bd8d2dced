"""After an urgent answer the advice is on the screen once, and says so if staff have not been told."""

from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from epro.audit.actors import SYSTEM
from epro.conduct.locking import lock_study
from epro.conduct.participation import change_status
from epro.responses.entry.handover import end_idle_handovers
from epro.responses.models import Alert, Answer
from epro.schedule.protocol import Offset, Visit
from epro.schedule.templates import explorer_hcm
from epro.studies.links import link_url, reissue_link
from tests.support.browser import PHONE, assert_accessible
from tests.support.builders import make_participant, make_staff, make_study, open_form
from tests.support.patient import (
    QUIET_DAY,
    expect_saved,
    follow,
    open_page,
    option,
    press_next,
    save_draft,
    stored_answers,
)
from tests.support.portal import sign_in

pytestmark = pytest.mark.django_db(transaction=True)
NOT_TOLD = "staff have not been told"
NINE_HOURS = timedelta(hours=9)


@pytest.fixture
def diarist(site_url):
    """The diary is open from 17:00 until the same time the next day."""
    protocol = explorer_hcm()
    return make_participant(make_study(protocol.model_copy(update={"diary_closes": protocol.diary_opens})))


def expect_advice(page, *, told):
    expect(page.get_by_role("link", name="999")).to_be_in_viewport()
    expect(page.get_by_text("may need urgent care")).to_have_count(1)
    expect(page.get_by_text(NOT_TOLD)).to_be_visible(visible=not told)


@pytest.mark.parametrize("javascript", [True, False])
def test_fainting_alerts_after_the_cookie_has_run_out(browser, diarist, time_machine, javascript):
    page = browser.new_context(viewport=PHONE, java_script_enabled=javascript).new_page()
    open_page(page, diarist, "hcmsq-v2", "questions/q11/")
    time_machine.shift(NINE_HOURS)
    option(page, 1).check()
    press_next(page)
    expect(page).to_have_title("Please open your link again")
    expect_advice(page, told=True)
    assert (Alert.objects.get().rule, stored_answers()) == ("fainting", {"q11": 1})


def test_a_slip_can_be_put_right_after_the_cookie_has_run_out(phone, diarist, time_machine):
    open_page(phone, diarist, "hcmsq-v2", "questions/q11/")
    time_machine.shift(NINE_HOURS)
    for code in (1, 0):
        option(phone, code).check()
        expect_saved(phone)
    assert stored_answers() == {"q11": 0}


def test_fainting_is_saved_for_the_person_who_was_asked(phone, diarist):
    open_page(phone, diarist, "hcmsq-v2", "questions/q11/")
    phone.context.new_page().goto(link_url(make_participant(diarist.study)))
    option(phone, 1).check()
    expect_saved(phone)
    assert Alert.objects.get().participant == diarist


def test_a_pages_ticket_saves_no_other_item(phone, diarist, time_machine):
    open_page(phone, diarist, "hcmsq-v2", "questions/q11/")
    time_machine.shift(NINE_HOURS)
    phone.locator("form.question").evaluate("form => form.action = form.action.replace('q11', 'q9')")
    option(phone, 1).check()
    expect(phone.locator("#save-state")).to_contain_text("Not saved.")
    assert not Answer.objects.exists()


@pytest.mark.parametrize("what", ["closed", "locked", "withdrawn", "link replaced"])
def test_fainting_that_cannot_be_saved_says_that_staff_have_not_been_told(phone, diarist, time_machine, what):
    open_page(phone, diarist, "hcmsq-v2", "questions/q11/")
    by = {"actor": SYSTEM, "now": timezone.now()}
    if what == "closed":
        time_machine.shift(timedelta(hours=24))
    elif what == "locked":
        lock_study(**by, study=diarist.study)
    elif what == "withdrawn":
        change_status(**by, participant=diarist, status="withdrawn", on=by["now"].date(), reason="Asked")
    else:
        reissue_link(**by, participant=diarist)
    option(phone, 1).check()
    expect_advice(phone, told=False)
    press_next(phone)
    expect_advice(phone, told=False)
    assert_accessible(phone)
    assert not Answer.objects.exists()


def test_with_no_connection_it_says_so_until_the_answer_is_saved(phone, diarist):
    save_draft(diarist, "hcmsq-v2", **QUIET_DAY | {"q9": 4})
    open_page(phone, diarist, "hcmsq-v2", "questions/q11/")
    phone.context.set_offline(True)
    option(phone, 1).check()
    expect_advice(phone, told=False)
    phone.context.set_offline(False)
    expect_saved(phone)
    expect_advice(phone, told=True)
    option(phone, 0).check()
    expect_advice(phone, told=True)


def test_a_tablet_that_has_closed_says_to_tell_staff(phone, site_url, diarist):
    sign_in(phone, site_url, make_staff(diarist.study).email)
    phone.goto(f"{site_url}/studies/TEST/participants/{diarist.code}/tablet/")
    phone.get_by_label("I have checked who the patient is").check()
    follow(phone, phone.get_by_role("button", name="Sign out and hand over"))
    phone.goto(f"{site_url}/me/forms/{open_form(diarist, 'hcmsq-v2').pk}/questions/q11/")
    end_idle_handovers(timezone.now() + timedelta(minutes=5))
    option(phone, 1).click()
    expect(phone).to_have_title("Please hand the tablet back")
    expect(phone.locator(".notice")).to_contain_text(f"{NOT_TOLD}. If you feel unwell", use_inner_text=True)


def test_the_home_page_has_the_advice_when_another_form_comes_first(phone):
    today = Visit(key="today", name="Today", due=Offset(anchor="enrolment"), days_after=0, forms=("mlhfq",))
    protocol = explorer_hcm()
    participant = make_participant(
        make_study(protocol.model_copy(update={"visits": (*protocol.visits, today)}))
    )
    phone.goto(link_url(participant))
    expect(phone.get_by_role("heading", level=1)).to_have_text("Your life with heart failure")
    expect(phone.get_by_role("link", name="999")).to_be_visible()
    save_draft(participant, "hcmsq-v2", q11=1)
    phone.reload()
    expect_advice(phone, told=True)


def test_on_a_small_phone_nothing_covers_the_advice_and_the_way_on_is_in_view(phone, diarist):
    phone.set_viewport_size({"width": 320, "height": 553})
    save_draft(diarist, "hcmsq-v2", **QUIET_DAY | {"q9": 4})
    open_page(phone, diarist, "hcmsq-v2", "questions/q11/")
    phone.get_by_role("link", name="Larger text").click()
    expect(phone.locator(".page")).to_have_css("font-size", "24px")
    for part in ("Question 9 of 9", "More answers below"):
        expect(phone.locator("main").get_by_text(part)).to_be_in_viewport()
    phone.context.set_offline(True)
    option(phone, 1).check()
    expect(phone.get_by_text(NOT_TOLD)).to_be_in_viewport(ratio=1)
    banner, advice = (phone.locator(part).bounding_box() for part in ("#save-state", "#urgent"))
    assert advice["y"] >= banner["y"] + banner["height"] - 1
    phone.context.set_offline(False)
    expect_saved(phone)
    press_next(phone)
    expect(phone.get_by_role("button", name="Send my answers")).to_be_in_viewport(ratio=1)
