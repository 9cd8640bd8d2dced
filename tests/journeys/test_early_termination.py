from datetime import date

from playwright.sync_api import expect

from epro.studies.links import link_url
from tests.support.browser import assert_accessible
from tests.support.builders import make_participant, make_staff, make_study, utc
from tests.support.events import trial_with_events
from tests.support.patient import answer_open_form
from tests.support.portal import sign_in


def test_an_early_termination_brings_its_own_forms_in_place_of_the_rest(desk, phone, site_url):
    enrolled = utc("2026-02-16 12:00")
    study = make_study(trial_with_events(), now=enrolled)
    participant = make_participant(study, now=enrolled, day_one=date(2026, 2, 16))

    sign_in(desk, site_url, make_staff(study).email)
    desk.goto(f"{site_url}/studies/TEST/participants/{participant.code}/")
    desk.locator("#events").get_by_role("link", name="Record End of treatment").click()
    desk.get_by_label("Date").fill("2026-03-02")
    desk.get_by_label("Why treatment ended").select_option("adverse_event")
    desk.get_by_role("button", name="Record").click()
    expect(desk.get_by_role("alert")).to_contain_text(
        "cancelled: Week 4 (16 Mar 2026), Month 3 (16 May 2026)"
    )
    desk.get_by_role("button", name="Record anyway").click()
    expect(desk.get_by_role("heading", level=1)).to_contain_text("Off treatment")
    visits = desk.locator("#visits").get_by_role("row")
    expect(visits.filter(has_text="Cancelled").get_by_role("rowheader")).to_have_text(["Week 4", "Month 3"])
    expect(visits.filter(has_text="Follow-up")).to_contain_text("9 Mar 2026")
    assert_accessible(desk)

    phone.goto(link_url(participant))
    answer_open_form(phone, every=3)
    expect(phone.get_by_role("main")).to_contain_text("Opens on Friday 6 March")
    desk.reload()
    forms = desk.locator("#forms").get_by_role("row")
    expect(forms.filter(has_text="End of treatment visit")).to_contain_text("Completed")
