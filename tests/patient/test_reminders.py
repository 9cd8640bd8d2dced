import logging
from datetime import date, time, timedelta
from urllib.parse import urlsplit

import pytest
from django.test import Client
from django.utils import timezone
from icalendar import Calendar

from config.logging import Redact
from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.enrolment import change_contact
from epro.conduct.tick import tick
from epro.reminders.letters import letter_of
from epro.reminders.models import Message, Preference
from epro.schedule.protocol import Protocol
from epro.schedule.templates import explorer_hcm, mlhfq_every_four_weeks
from epro.studies.identity import Contact
from epro.studies.links import link_url
from epro.studies.models import Study
from tests.support.builders import make_participant, make_study, utc

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("monday_evening")]

ONE_CLICK = {"List-Unsubscribe": "One-Click"}


@pytest.fixture
def participant(monday_evening):
    return make_participant(make_study())


@pytest.fixture
def stop_link(participant):
    tick(now=timezone.now())
    letter = letter_of(Message.objects.get())
    assert letter.unsubscribe_url in letter.body
    return urlsplit(letter.unsubscribe_url).path


def signed_in(participant):
    client = Client()
    client.get(urlsplit(link_url(participant)).path)
    return client


def stopped_via():
    return list(Preference.objects.exclude(opted_out_at=None).values_list("opted_out_via", flat=True))


def test_a_scanner_that_follows_links_and_presses_buttons_changes_nothing(client, participant, stop_link):
    entries = Entry.objects.count()
    assert client.head(stop_link).status_code == 302
    assert client.get(stop_link + "?List-Unsubscribe=One-Click", follow=True).status_code == 200
    assert client.post(stop_link).status_code == 400
    client.get(urlsplit(link_url(participant)).path)
    for address in ("/me/stop/", "/me/reminders/"):
        for word in ("", "test"):
            assert client.post(address, {"do": "stop", "word": word}).status_code == 422
    assert client.post("/me/reminders/", {"do": "choose", "at": "", "language": "en"}).status_code == 302
    assert Entry.objects.count() == entries


@pytest.mark.parametrize("status", ["live", "locked"])
def test_typing_the_word_stops_reminders_and_one_press_starts_them(client, participant, stop_link, status):
    Study.objects.update(status=status)
    assert client.get(stop_link).url == "/me/stop/"
    assert "are stopped" in client.post("/me/stop/", {"word": " Stop "}, follow=True).text
    assert stopped_via() == ["link"]
    assert Entry.objects.get(action="messages.opted_out").actor_kind == "patient"
    assert "on again" in client.post("/me/stop/", {"do": "start"}, follow=True).text
    assert not stopped_via()


@pytest.mark.parametrize("multipart", [True, False])
def test_a_mail_program_stops_reminders_with_one_post_even_in_a_locked_study(stop_link, multipart):
    Study.objects.update(status="locked")
    encoded = {"data": "List-Unsubscribe=One-Click", "content_type": "application/x-www-form-urlencoded"}
    response = Client(enforce_csrf_checks=True).post(
        stop_link, **({"data": ONE_CLICK} if multipart else encoded)
    )
    assert response.status_code == 200
    assert stopped_via() == ["mail_program"]


def test_the_stop_link_shows_and_opens_nothing_of_the_record(client, participant, stop_link):
    shown = client.get(stop_link, follow=True).text
    token = stop_link.rpartition("/")[2]
    assert not any(each in shown for each in (participant.code, "North Clinic", token))
    assert client.get("/me/").status_code == client.get("/me/reminders.ics").status_code == 403
    assert client.get(f"/p/{token}", follow=True).status_code == 403
    record = logging.makeLogRecord({"msg": f"POST {stop_link} cookie={token}"})
    Redact().filter(record)
    assert token not in record.msg


def test_a_mistyped_link_or_one_sent_to_a_corrected_address_stops_nothing(client, participant, stop_link):
    for wrong in (stop_link[:-1], stop_link[:-1] + "7", "/p/stop/" + "7" * 40, "/p/stop/ñ"):
        assert client.post(wrong, ONE_CLICK).status_code == 404
    client.get(stop_link)
    contact = Contact(email="right@example.org")
    change_contact(actor=SYSTEM, now=timezone.now(), participant=participant, contact=contact)
    assert client.post(stop_link, ONE_CLICK).status_code == 404
    assert client.post("/me/stop/", {"word": "STOP"}).status_code == 403
    assert not stopped_via()


def test_a_patient_chooses_the_time_and_language_of_their_reminders(participant):
    choices = {"do": "choose", "at": "14:30", "language": "es"}
    assert "Sus recordatorios" in signed_in(participant).post("/me/reminders/", choices, follow=True).text
    assert Preference.objects.get().remind_at == time(14, 30)
    tick(now=timezone.now())
    assert letter_of(Message.objects.get()).subject == "Sus preguntas están listas"


@pytest.mark.parametrize(("at", "language"), [("23:00", "es"), ("noon", "es"), ("14:30", "fr")])
def test_a_choice_that_is_not_on_offer_saves_nothing(participant, at, language):
    response = signed_in(participant).post("/me/reminders/", {"do": "choose", "at": at, "language": language})
    assert response.status_code == 422
    participant.refresh_from_db()
    assert (participant.language, Preference.objects.count()) == ("en", 0)


def test_the_calendar_holds_dates_and_alarms_but_nothing_private():
    protocol = Protocol(diaries=explorer_hcm().diaries[:1], repeats=mlhfq_every_four_weeks().repeats)
    participant = make_participant(make_study(protocol), site="02")
    client = signed_in(participant)
    response = client.get("/me/reminders.ics")
    assert response["Content-Type"] == "text/calendar; charset=utf-8"
    form, *days = events = Calendar.from_ical(response.content).events
    assert (form.start, form.end) == (date(2026, 3, 9), date(2026, 3, 16))
    assert form.subcomponents[0]["trigger"].dt == timedelta(hours=9)
    assert [day.start for day in days[:2]] == [utc("2026-03-09 23:00"), utc("2026-03-10 23:00")]
    assert len({event.uid for event in events}) == len(events)
    assert client.get("/me/reminders.ics").content == response.content
    for private in ("mlhfq", "hcm", "heart", "clinic", "synthetic", "http", participant.code):
        assert private not in response.text.lower()


def test_with_nothing_to_come_no_calendar_is_offered(participant):
    client = signed_in(participant)
    assert "Add to my calendar" in client.get("/me/reminders/").text
    participant.study.participants.update(status="paused")
    assert "Add to my calendar" not in client.get("/me/reminders/").text
    assert client.get("/me/reminders.ics").url == "/me/"


def test_the_stop_page_offers_larger_text_and_a_number_to_tap(client, stop_link):
    page = client.get(stop_link, follow=True).text
    assert 'href="tel:020 7946 0001"' in page
    assert 'href="/me/text-size/?size=larger&amp;next=/me/stop/"' in page
    larger = client.get("/me/text-size/?size=larger&next=/me/stop/", follow=True).text
    assert 'class="page larger"' in larger
    assert "Stop your reminders?" in larger
