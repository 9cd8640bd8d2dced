"""A participant with a PIN, from their first opening to erasure."""

import pytest
from playwright.sync_api import expect

from epro.studies.links import link_url
from tests.support.browser import assert_accessible
from tests.support.builders import make_participant, make_staff, make_study
from tests.support.patient import follow, forms_at_enrolment
from tests.support.portal import sign_in

pytestmark = pytest.mark.django_db(transaction=True)


def press(page, name, role="link"):
    follow(page, page.get_by_role(role, name=name).first)


def test_a_pin_is_chosen_locked_and_reset_and_the_participant_leaves(site_url, phone, desk):
    study = make_study(forms_at_enrolment("mlhfq", require_pin=True, arms=("Verum", "Placebo")))
    participant, staff = make_participant(study, name="Zelda Synthetic", language="es"), make_staff(study)
    staff.memberships.update(sees_arm=True)
    link = link_url(participant)

    phone.set_viewport_size({"width": 320, "height": 640})
    phone.goto(link)
    assert_accessible(phone)
    assert phone.evaluate("document.documentElement.scrollWidth") == 320
    phone.get_by_label("Su PIN").fill("2580")
    phone.get_by_label("Escríbalo otra vez").fill("2580")
    press(phone, "Guardar mi PIN", "button")
    expect(phone).to_have_url(f"{site_url}/me/")
    phone.goto(link)
    for attempt in range(5):
        expect(phone.get_by_label("Su PIN")).to_have_value("")
        phone.get_by_label("Su PIN").fill(f"739{attempt}")
        phone.get_by_role("button", name="Continuar").click()
    expect(phone.get_by_text("dentro de 15 minutos")).to_be_visible()
    assert_accessible(phone)

    sign_in(desk, site_url, staff.email)
    desk.goto(f"{site_url}/studies/TEST/participants/")
    desk.get_by_label("Search").fill("Zelda")
    desk.get_by_role("button", name="Apply").click()
    desk.wait_for_url("**/?*search=*")
    assert "Zelda" not in desk.url
    press(desk, "01-001")
    press(desk, "Link and card")
    expect(desk.get_by_text("Locked after wrong tries")).to_be_visible()
    assert_accessible(desk)
    press(desk, "Reset the PIN")
    press(desk, "Reset the PIN", "button")
    press(phone, "Intentarlo de nuevo")
    expect(phone).to_have_title("Elija un PIN")

    press(desk, "Open their page")
    press(desk, "Set the arm")
    assert_accessible(desk)
    desk.get_by_label("Placebo").check()
    press(desk, "Save", "button")
    press(desk, "Record a death")
    assert_accessible(desk)
    desk.get_by_label("Reason").fill("Told by Zelda's son")
    press(desk, "Save", "button")
    press(desk, "Undo the last change")
    desk.get_by_label("Reason").fill("Wrong participant")
    press(desk, "Undo", "button")
    press(desk, "Pause")
    desk.get_by_label("Reason").fill("In hospital")
    press(desk, "Save", "button")
    expect(desk.get_by_role("heading", level=1)).to_have_text("01-001 Paused")
    assert_accessible(desk)

    press(desk, "Erase identity")
    assert_accessible(desk)
    desk.get_by_label("type the participant's code").fill("01-001")
    press(desk, "Erase for good", "button")
    expect(desk.get_by_text("Identity erased")).to_be_visible()
    assert "Zelda" not in desk.content()
    phone.goto(link)
    expect(phone).to_have_url(f"{site_url}/me/")
    expect(phone).to_have_title("Vuelva a abrir su enlace, por favor")
