from datetime import date

from django.utils import timezone
from playwright.sync_api import expect

from epro.conduct.tick import tick
from epro.studies.models import Role
from tests.support.browser import assert_accessible
from tests.support.builders import make_staff
from tests.support.clinic import book, make_clinic, patient_with, scoring
from tests.support.letters import link_in
from tests.support.patient import answer_open_form
from tests.support.portal import open_menu, sign_in


def test_a_second_appointment_from_the_reminder_to_the_clinic_list(phone, desk, site_url, mail_server):
    study = make_clinic()
    patient = patient_with(study, {"2026-02-02": scoring(100)}, name="Ada Lind", email="ada@example.org")
    book(patient, date(2026, 3, 3))
    tick(now=timezone.now())

    [reminder] = [each for each in mail_server.inbox if each["To"] == "ada@example.org"]
    phone.goto(link_in(reminder.get_content()))
    expect(phone.get_by_text("How you are doing")).to_have_count(0)
    answer_open_form(phone, **scoring(50))
    expect(phone.get_by_role("main")).to_contain_text("things are harder than last time")
    expect(phone.get_by_role("listitem")).to_have_text(["2 Mar 2026: 50", "2 Feb 2026: 100"])
    assert_accessible(phone)

    sign_in(desk, site_url, make_staff(study, Role.CLINICIAN).email)
    desk.goto(f"{site_url}/studies/TEST/")
    open_menu(desk, "Clinic list")
    desk.get_by_role("link", name="Next day").click()
    row = desk.get_by_role("row").filter(has_text="Ada Lind")
    expect(row.locator(".figure")).to_have_text("50")
    expect(row).to_contain_text("50 points worse")
    expect(row.get_by_role("link", name="PDF")).to_be_visible()
    assert_accessible(desk)

    desk.context.grant_permissions(["clipboard-read", "clipboard-write"])
    row.get_by_role("link", name="Ada Lind").click()
    desk.get_by_text("Text for the notes").click()
    desk.get_by_role("button", name="Copy").click()
    expect(desk.get_by_role("button", name="Copied")).to_be_visible()
    assert "(100 on 2 Feb 2026): 50 points worse" in desk.evaluate("navigator.clipboard.readText()")
