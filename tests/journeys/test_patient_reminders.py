from playwright.sync_api import expect

from epro.reminders.models import Preference
from epro.reminders.stop_links import stop_url
from epro.schedule.templates import explorer_hcm
from epro.studies.links import link_url
from tests.support.browser import assert_accessible
from tests.support.builders import make_participant, make_study
from tests.support.patient import follow


def test_a_patient_stops_reminders_by_link_and_sets_them_up_again_in_spanish(phone):
    participant = make_participant(make_study(explorer_hcm()))
    phone.goto(stop_url(participant.identity.email_id))
    follow(phone, phone.get_by_role("button", name="Stop my reminders"))
    expect(phone.get_by_role("alert")).to_contain_text("type STOP")
    assert_accessible(phone)
    phone.screenshot(path="/tmp/shots/rem-1.png", full_page=True)
    phone.get_by_label("Type STOP to confirm").fill("stop")
    follow(phone, phone.get_by_role("button", name="Stop my reminders"))
    expect(phone.get_by_role("heading", level=1)).to_have_text("Your reminders are stopped")
    phone.screenshot(path="/tmp/shots/rem-2.png", full_page=True)

    phone.goto(link_url(participant))
    follow(phone, phone.get_by_role("link", name="Reminders, language and calendar"))
    assert_accessible(phone)
    phone.screenshot(path="/tmp/shots/rem-3.png", full_page=True)
    follow(phone, phone.get_by_role("button", name="Start my reminders again"))
    phone.get_by_label("Time of day").select_option("19:30")
    phone.get_by_label("Language").select_option(label="Español")
    follow(phone, phone.get_by_role("button", name="Save my choices"))
    expect(phone.get_by_label("Hora del día")).to_have_value("19:30")
    assert_accessible(phone)
    phone.screenshot(path="/tmp/shots/rem-4.png", full_page=True)
    assert Preference.objects.get().opted_out_at is None

    with phone.expect_download() as download:
        phone.get_by_role("link", name="Añadir a mi calendario").click()
    assert "SUMMARY:Preguntas por responder" in download.value.path().read_text()
    phone.get_by_label("Escriba PARAR para confirmar").fill("parar")
    phone.get_by_role("button", name="Detener mis recordatorios").click()
    expect(phone.get_by_role("button", name="Volver a recibir recordatorios")).to_be_visible()
