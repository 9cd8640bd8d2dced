from datetime import timedelta

import pytest
from django.contrib.auth.hashers import check_password
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.patient.visitor import visitor_of
from epro.responses.models import Answer
from epro.studies.links import link_url, reissue_link
from epro.studies.models import Pin
from epro.studies.pins import reset_pin
from tests.support.builders import make_participant, make_staff, make_study, open_form
from tests.support.patient import forms_at_enrolment

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("monday_evening")]
PIN = "/me/pin/"


@pytest.fixture
def participant():
    return make_participant(make_study(forms_at_enrolment("mlhfq", require_pin=True)))


@pytest.fixture
def chosen(client, participant):
    """A browser that has chosen 2580, and then opened the link afresh."""
    client.get(link_url(participant))
    assert client.post(PIN, {"pin": "2580", "again": "2580"}).url == "/me/"
    assert is_in(client)
    client.get(link_url(participant))
    return client


def is_in(client):
    return "To do now" in client.get("/me/", follow=True).text


def give(client, pin, times=1):
    return [client.post(PIN, {"pin": pin}, follow=True).text for _ in range(times)][-1]


@pytest.mark.parametrize(
    ("sent", "message"),
    [
        ({}, "Type 4 to 8 digits"),
        ({"pin": "test", "again": "test"}, "Type 4 to 8 digits"),
        ({"pin": "²⁵⁸⁰", "again": "²⁵⁸⁰"}, "Type 4 to 8 digits"),
        ({"pin": "123456", "again": "123456"}, "too easy"),
        ({"pin": "0000", "again": "0000"}, "too easy"),
        ({"pin": "2580", "again": "2581"}, "the same PIN"),
    ],
)
def test_a_mail_scanner_or_a_slip_sets_no_pin(client, participant, sent, message):
    assert "Choose a PIN" in client.get(link_url(participant), follow=True).text
    assert message in client.post(PIN, sent).text
    assert not Pin.objects.exists()
    assert not is_in(client)


def test_nothing_is_shown_or_saved_until_it_is_given_on_each_opening(chosen, participant):
    question = f"/me/forms/{open_form(participant, 'mlhfq').pk}/questions/q1/"
    page = chosen.get(question, follow=True).text
    assert "Enter your PIN" in page
    assert not [word for word in ("North Clinic", "01-001") if word in page]
    assert chosen.post(question, {"answer": "1"}).url == PIN
    saved = chosen.post(question, {"answer": "1"}, headers={"Accept": "application/json"})
    assert saved.json() == {"message": "Enter your PIN"}
    assert not Answer.objects.exists()
    assert "not right" in chosen.post(PIN, {"pin": "7391", "again": "7391"}).text
    assert "To do now" in give(chosen, "٢٥ ٨٠")


def test_wrong_tries_lock_it_for_a_while_and_then_until_a_reset(chosen, participant, monday_evening):
    for _ in range(2):
        assert "not right" in give(chosen, "7391", 4)
        assert "try again in 15 minutes" in give(chosen, "7391")
        monday_evening.shift(timedelta(minutes=14))
        assert "try again in 1 minute." in give(chosen, "2580")
        monday_evening.shift(timedelta(minutes=1))
    assert "try again in" not in give(chosen, "7391", 5)
    monday_evening.shift(timedelta(days=1))
    other = Client()
    other.get(link_url(participant))
    assert "Too many wrong PINs" in give(other, "2580")
    assert Entry.objects.filter(action="pin.locked").count() == 3
    reset_pin(actor=SYSTEM, now=timezone.now(), participant=participant)
    other.post(PIN, {"pin": "7391", "again": "7391"})
    assert is_in(other)


def test_the_right_pin_starts_the_count_again(chosen, participant):
    for _ in range(2):
        give(chosen, "7391", 4)
        assert "To do now" in give(chosen, "2580")
        chosen.get(link_url(participant))


def test_a_new_link_keeps_the_pin_and_a_reset_shuts_open_browsers(chosen, participant):
    by = {"actor": SYSTEM, "now": timezone.now(), "participant": participant}
    reissue_link(**by)
    assert "Please open your link again" in give(chosen, "2580")
    chosen.get(link_url(participant))
    assert "To do now" in give(chosen, "2580")
    reset_pin(**by)
    assert not is_in(chosen)
    other = Client()
    other.get(link_url(participant))
    other.post(PIN, {"pin": "2580", "again": "2580"})
    assert (is_in(other), is_in(chosen)) == (True, False)


def test_a_dump_is_not_enough_to_test_a_guess(chosen, settings):
    hashed = Pin.objects.get().hashed
    assert not check_password("2580", hashed)
    assert Entry.objects.get(action="pin.chosen").new == ""
    settings.EPRO_LINK_KEY = "another key"
    assert "not right" in give(chosen, "2580")


def test_a_stale_token_sets_nothing_and_offers_the_page_again(participant):
    client = Client(enforce_csrf_checks=True)
    client.get(link_url(participant))
    assert "Save my PIN" in client.post(PIN, {"pin": "2580", "again": "2580"}).text
    assert not Pin.objects.exists()


def test_the_clinic_tablet_asks_for_none(client, participant):
    client.force_login(make_staff(participant.study))
    page = client.get(reverse("portal:handover", args=["TEST", participant.code]))
    client.post(page.request["PATH_INFO"], dict.fromkeys(page.context["form"].fields, "on"))
    assert is_in(client)


def test_a_study_without_one_finds_its_visitor_in_one_query(client):
    client.get(link_url(make_participant(make_study())))
    request = client.get("/me/").wsgi_request
    with CaptureQueriesContext(connection) as queries:
        assert not visitor_of(request, timezone.now()).awaiting_pin
    assert len(queries) == 1
    assert client.post(PIN, {"pin": "2580", "again": "2580"}).url == "/me/"
    assert not Pin.objects.exists()
