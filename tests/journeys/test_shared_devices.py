"""Two people share a phone, or one person uses two. A form acts on what it showed, or refuses."""

from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from epro.audit.models import Entry
from epro.reminders.stop_links import stop_url
from epro.responses.entry.answering import save_answers
from epro.responses.entry.modes import Giving, Mode
from epro.responses.models import Response
from epro.studies.links import link_url
from epro.studies.models import Handover
from tests.support.browser import assert_accessible
from tests.support.builders import make_participant, make_staff, make_study, open_form
from tests.support.patient import (
    ALL_ONES,
    expect_saved,
    follow,
    forms_at_enrolment,
    open_page,
    option,
    press_next,
    save_draft,
    send_form,
)
from tests.support.portal import sign_in

pytestmark = pytest.mark.django_db(transaction=True)
SOMEONE_ELSE = "Someone else's link was opened on this device"


def couple(**rules):
    study = make_study(forms_at_enrolment("mlhfq", **rules))
    return [make_participant(study, email="both@example.org", nickname=name) for name in ("Ann", "Bob")]


def assert_refused(page, control, *, after_opening):
    page.context.new_page().goto(after_opening)
    entries = Entry.objects.count()
    follow(page, control)
    expect(page).to_have_title(SOMEONE_ELSE)
    expect(page.get_by_text("Bob")).to_have_count(0)
    assert Entry.objects.count() == entries


@pytest.mark.parametrize(
    ("role", "name"),
    [
        ("button", "Stop my reminders"),
        ("button", "Save my choices"),
        ("link", "Add to my calendar"),
        ("link", "Home"),
    ],
)
def test_the_reminders_page_refuses_to_act_on_the_other_person(phone, role, name):
    ann, bob = couple()
    phone.goto(link_url(ann))
    expect(phone.get_by_text("Hello Ann,")).to_be_visible()
    follow(phone, phone.get_by_role("link", name="Reminders, language"))
    expect(phone.get_by_role("banner")).to_contain_text("Ann")
    phone.get_by_label("Time of day").select_option("14:00")
    phone.get_by_label("Type STOP").fill("STOP")
    assert_refused(phone, phone.get_by_role(role, name=name), after_opening=link_url(bob))


def test_the_stop_page_refuses_to_act_on_the_other_person(phone):
    ann, bob = (stop_url(each.identity.email_id) for each in couple())
    phone.goto(ann)
    expect(phone.get_by_text("Hello Ann,")).to_be_visible()
    phone.get_by_label("Type STOP").fill("STOP")
    assert_refused(phone, phone.get_by_role("button", name="Stop my reminders"), after_opening=bob)
    assert_accessible(phone)


def test_a_pin_is_not_chosen_for_the_other_person(phone):
    ann, bob = couple(require_pin=True)
    phone.goto(link_url(ann))
    for label in ("Your PIN", "Type it again"):
        phone.get_by_label(label).fill("2749")
    assert_refused(phone, phone.get_by_role("button", name="Save my PIN"), after_opening=link_url(bob))


def test_a_question_says_why_it_is_not_saved(phone):
    ann, bob = couple()
    open_page(phone, ann, "mlhfq", "questions/q2/")
    phone.context.new_page().goto(link_url(bob))
    option(phone, 3).check()
    expect(phone.locator("#save-state")).to_have_text(f"Not saved. {SOMEONE_ELSE}")
    assert not Response.objects.exists()


@pytest.mark.parametrize("how", ["break", "idle"])
def test_a_tab_left_on_a_tablet_does_not_close_the_next_patients_forms(phone, site_url, how):
    phone.clock.install()
    tabs = [phone, phone.context.new_page()]
    for tab, participant in zip(tabs, couple(), strict=True):
        sign_in(tab, site_url, make_staff(participant.study).email)
        tab.goto(f"{site_url}/studies/TEST/participants/{participant.code}/tablet/")
        tab.get_by_label("I have checked who the patient is").check()
        follow(tab, tab.get_by_role("button", name="Sign out and hand over"))
    tabs[1].close()
    if how == "break":
        phone.get_by_role("button", name="Take a break").click()
    else:
        phone.clock.fast_forward(int(timedelta(minutes=6).total_seconds() * 1000))
    expect(phone).to_have_title(SOMEONE_ELSE)
    assert Handover.objects.latest("pk").ended_at is None


def test_send_refuses_an_answer_that_another_device_has_changed(phone, desk):
    participant = make_participant(make_study())
    save_draft(participant, "mlhfq", **ALL_ONES)
    for page, code in ((phone, 0), (desk, 5)):
        open_page(page, participant, "mlhfq", "questions/q1/?from=review")
        option(page, code).check()
        expect_saved(page)
        press_next(page)
    send_form(phone)
    expect(phone.locator(".problems")).to_contain_text("Check answer 1")
    expect(phone.locator("#row-q1")).to_contain_text("5 – Very much")
    assert_accessible(phone)
    assert Response.objects.get().status == "draft"
    send_form(phone)
    assert Response.objects.get().scores.get(name="total").value == 25


def test_an_interviewer_sends_only_what_was_shown(desk, site_url):
    participant = make_participant(make_study())
    staff, form = make_staff(participant.study), open_form(participant, "mlhfq")
    by = {"actor": staff.actor, "now": timezone.now(), "assessment": form, "giving": Giving(Mode.INTERVIEW)}
    save_answers(**by, answers=ALL_ONES)
    sign_in(desk, site_url, staff.email)
    desk.goto(f"{site_url}/studies/TEST/participants/{participant.code}/")
    for name in ("Give ", "Interview in person", "Continue"):
        follow(desk, desk.get_by_role("link", name=name))
    save_answers(**by, answers={"q3": 4})
    follow(desk, desk.get_by_role("button", name="Send the answers"))
    expect(desk.locator("#row-q3")).to_contain_text("Changed")
    assert Response.objects.get().status == "draft"
