from datetime import timedelta

import pytest
from django.utils import timezone, translation

from epro.audit.actors import SYSTEM
from epro.audit.trail import recording
from epro.reminders.letters import letter_of
from epro.reminders.models import Message
from epro.studies.links import link_url
from tests.support.builders import make_participant, make_study, open_form
from tests.support.patient import add_arabic_pack, forms_at_enrolment

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("monday_evening")]


def set_language(participant, language):
    ids = {"study_id": participant.study_id, "participant_id": participant.pk}
    with recording(actor=SYSTEM, now=timezone.now(), **ids) as trail:
        trail.change("participant.language_set", participant, language=language)


def reader_of(client, language, study=None):
    participant = make_participant(study or make_study())
    set_language(participant, language)
    client.get(link_url(participant))
    return participant


def test_spanish_pages_have_spanish_dates_and_say_how_they_were_translated(client):
    reader_of(client, "es")
    home = client.get("/me/").text
    assert '<html lang="es" dir="ltr">' in home
    assert "Desde el lunes 9 de febrero hasta hoy, lunes 9 de marzo." in home
    assert "por un modelo" in home
    assert translation.get_language() == "en"


def test_a_form_in_progress_keeps_its_language(client):
    participant = reader_of(client, "es")
    form = f"/me/forms/{open_form(participant, 'mlhfq').pk}/"
    client.post(form + "questions/q1/", {"answer": "1"})
    set_language(participant, "en")
    assert "Elija una respuesta" in client.post(form + "questions/q2/").text
    home = client.get("/me/").text
    assert '<html lang="en"' in home
    assert "You began this form in another language" in home


def test_the_language_outlasts_the_link(client, monday_evening):
    reader_of(client, "es")
    client.get("/me/")
    monday_evening.shift(timedelta(hours=9))
    assert "Vuelva a abrir su enlace" in client.get("/me/").text
    assert "Página no encontrada" in client.get("/me/nothing").text
    client.cookies["epro_language"] = "../nonsense"
    assert "Please open your link again" in client.get("/me/").text


def test_a_form_with_no_wording_in_the_language_is_never_given(client):
    study = make_study(forms_at_enrolment("mlhfq", "pgis"))
    participant = reader_of(client, "ar", study)
    form = f"/me/forms/{open_form(participant, 'mlhfq').pk}/"
    pages = [client.get("/me/"), client.get(form), client.post(form + "questions/q1/", {"answer": "1"})]
    assert [page.status_code for page in pages] == [200, 200, 409]
    assert all("This form is not ready in your language" in page.text for page in pages)
    assert not participant.responses.exists()

    add_arabic_pack(study, "pgis")
    home = client.get("/me/").text
    assert 'lang="ar" dir="rtl" translate="no">استبيان تجريبي' in home
    assert "Another form is not ready in your language" in home


@pytest.mark.parametrize(
    ("language", "subject", "noted"),
    [
        ("es", "Sus preguntas están listas", True),
        ("en", "Your questions are ready", False),
        ("ar", "Your questions are ready", False),
    ],
)
def test_a_reminder_is_in_the_language_where_there_is_a_catalogue(client, language, subject, noted):
    letter = letter_of(Message(kind="opening", participant=reader_of(client, language)))
    assert (letter.subject, "model" in letter.body) == (subject, noted)
