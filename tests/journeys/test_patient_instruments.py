"""The other built-in questionnaires, declining, and languages, on a phone."""

from datetime import time

import pytest
from playwright.sync_api import expect

from epro.responses.models import Answer, Response
from epro.schedule.protocol import DiaryPeriod, Offset
from epro.studies.links import link_url
from tests.support.browser import PHONE, assert_accessible
from tests.support.builders import make_participant, make_study
from tests.support.patient import (
    add_arabic_pack,
    answer_open_form,
    answer_questions,
    follow,
    forms_at_enrolment,
    option,
    press_next,
    send_form,
    start_form,
)

pytestmark = pytest.mark.django_db(transaction=True)


def test_the_eleven_item_diary_without_javascript(browser):
    start = Offset(anchor="enrolment")
    diary = DiaryPeriod(key="diary", name="Diary", instrument="hcmsq-v1", first=start, last=start)
    study = make_study(forms_at_enrolment(diaries=(diary,), diary_opens=time(0), diary_closes=time(0)))
    page = browser.new_context(viewport=PHONE, java_script_enabled=False).new_page()
    page.goto(link_url(make_participant(study)))
    answer_open_form(page, every=1)
    assert list(Answer.objects.values_list("value", flat=True)) == [1] * 11
    assert Response.objects.get(status="completed").scores.get(name="sob").value == 4


def test_the_actg_with_its_thermometer_a_declined_item_and_a_comment(phone):
    phone.goto(link_url(make_participant(make_study(forms_at_enrolment("actg-qol", allow_decline=True)))))
    start_form(phone)
    follow(phone, phone.get_by_role("link", name="I would rather not answer"))
    assert_accessible(phone)
    phone.get_by_label("I am a person").check()
    follow(phone, phone.get_by_role("button", name="Yes, leave it unanswered"))

    number = phone.get_by_label("Your number, from 0 to 100")
    expect(number).to_have_value("")
    expect(phone.get_by_role("button", name="One more")).to_be_disabled()
    tube = phone.locator(".tube i")
    tube.tap(position={"x": 15, "y": tube.bounding_box()["height"] * 0.75})
    expect(number).to_have_value("25")
    phone.get_by_role("button", name="70", exact=True).tap()
    phone.get_by_role("button", name="One more").tap()
    expect(phone.locator("#save-state")).to_have_text("Saved")
    assert_accessible(phone)
    press_next(phone)

    answer_questions(phone, every=1, comment="Slept badly")
    expect(phone.get_by_text("You chose not to answer")).to_be_visible()
    follow(phone, phone.get_by_role("link", name="Change answer 23"))
    expect(phone.get_by_role("textbox")).to_have_value("Slept badly")
    assert_accessible(phone)
    press_next(phone)
    send_form(phone)
    response = Response.objects.get(status="completed")
    assert response.scores.get(name="thermometer").value == 71
    assert response.answers.get(item="general").status == "declined"


def test_in_spanish_and_from_right_to_left(phone):
    study = make_study(forms_at_enrolment("pgis"))
    phone.goto(link_url(make_participant(study, language="es")))
    follow(phone, phone.get_by_role("link", name="Empezar"))
    option(phone, 2).check()
    expect(phone.locator("#save-state")).to_have_text("Guardado")
    assert_accessible(phone)
    follow(phone, phone.get_by_role("button", name="Siguiente"))
    follow(phone, phone.get_by_role("button", name="Enviar mis respuestas"))
    expect(phone).to_have_title("Gracias")

    add_arabic_pack(study, "pgis")
    phone.goto(link_url(make_participant(study, language="ar")))
    start_form(phone)
    expect(phone.get_by_role("heading", level=1)).to_have_attribute("lang", "ar")
    assert option(phone, 2).bounding_box()["x"] > PHONE["width"] / 2
    assert phone.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    assert_accessible(phone)
    answer_questions(phone, every=2)
    send_form(phone)
    assert [each.pack.language for each in Response.objects.order_by("pk")] == ["es", "ar"]
