from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connections
from django.test import Client
from django.utils import timezone

from epro.reminders.models import Preference
from epro.reminders.preferences import opt_out
from epro.studies.identity import Contact, contact_of
from epro.studies.links import link_url
from epro.studies.models import Participant, Study
from tests.support.builders import make_participant, make_staff
from tests.support.translated import add_pack

ENROL = "/studies/TEST/enrol/"
FORM = {"site": "01", "name": "<b>Ann</b>", "email": "ann@example.org", "submission": "one"}
DETAILS = "/studies/TEST/participants/01-001/details/"
LINK = "/studies/TEST/participants/01-001/link/"
TEXT_SERVICE = "http://account:token@127.0.0.1?from=+15005550006"


def test_enrolment_ends_on_the_link_and_a_card_that_names_no_study(coordinator, study):
    page = coordinator.post(ENROL, FORM, follow=True).text
    participant = Participant.objects.get()
    assert contact_of(participant) == Contact("<b>Ann</b>", "ann@example.org")
    assert "&lt;b&gt;Ann" in page
    card = page.partition('class="qr-card"')[2]
    assert link_url(participant) in card
    assert "020 7946 0001" in card
    assert not [word for word in (study.name, "North Clinic", "Ann&lt;") if word in card]


@pytest.mark.django_db(transaction=True)
def test_a_double_click_enrols_once(study):
    staff, clients = make_staff(study), [Client(), Client()]
    for client in clients:
        client.force_login(staff)

    def click(client):
        try:
            return client.post(ENROL, FORM).url
        finally:
            connections.close_all()

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(click, clients)) == ["/studies/TEST/participants/01-001/link/"] * 2
    assert Participant.objects.count() == 1


def test_a_form_reused_for_someone_else_enrols_them(coordinator):
    coordinator.post(ENROL, FORM)
    assert coordinator.post(ENROL, FORM | {"name": "Bea", "email": "bea@example.org"}).url.endswith(
        "/01-002/link/"
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"site": "02"}, "Select a valid choice"),
        ({"email": "ann"}, "Enter a valid email address"),
        ({"code": "a/b"}, "Use letters, digits"),
        ({"day_one": "03/04/2026"}, "Enter a real date"),
        ({"day_one": "2026-03-01"}, "Day 1 cannot be before enrolment on 2 Mar 2026."),
    ],
)
def test_a_refusal_is_explained_and_keeps_what_was_typed(coordinator, change, message):
    page = coordinator.post(ENROL, FORM | change).text
    assert message in page
    assert 'value="&lt;b&gt;Ann&lt;/b&gt;"' in page
    assert not Participant.objects.exists()


def test_details_change_together_or_not_at_all(coordinator, study):
    make_participant(study)
    coordinator.post(DETAILS, {"name": "Ann", "time_zone": "Asia/Tokyo"})
    Study.objects.update(status=Study.Status.LOCKED)
    refused = coordinator.post(DETAILS, {"name": "Bea", "time_zone": "Europe/Paris"})
    assert "The study is locked" in refused.text
    participant = Participant.objects.get()
    assert (contact_of(participant), participant.time_zone) == (Contact("Ann"), "Asia/Tokyo")


def test_a_language_with_no_wording_is_warned_of_before_saving_and_while_it_holds(coordinator, study):
    participant = make_participant(study)
    add_pack(study, "mlhfq", "fr")
    warning = "HCMSQ v2 has no approved wording in French"
    for address, form in [(ENROL, FORM), (DETAILS, {"time_zone": "Europe/London"})]:
        french = Participant.objects.filter(language="fr").count()
        page = coordinator.post(address, form | {"language": "fr"})
        assert warning in page.text
        assert "MLHFQ has no" not in page.text
        assert Participant.objects.filter(language="fr").count() == french
        coordinator.post(address, form | {"language": "fr", "accepted": page.context["accepted"]})
        assert Participant.objects.filter(language="fr").count() == french + 1
    home = f"/studies/TEST/participants/{participant.code}/"
    assert warning in coordinator.get(home).text
    add_pack(study, "hcmsq-v2", "fr")
    assert warning not in coordinator.get(home).text


def test_a_language_that_the_study_does_not_offer_is_refused(coordinator):
    assert "Select a valid choice" in coordinator.post(ENROL, FORM | {"language": "de"}).text
    assert not Participant.objects.exists()


@pytest.mark.parametrize(
    ("language", "heading"), [("es", "Su enlace personal"), ("fr", "Your personal link")]
)
def test_the_card_is_in_the_participants_language_if_it_has_a_catalogue(
    coordinator, study, language, heading
):
    make_participant(study)
    Participant.objects.update(language=language)
    portal, _, card = coordinator.get(LINK).text.partition('class="qr-card"')
    assert heading in card
    assert "Print the card" in portal


@pytest.mark.parametrize(
    ("service", "email", "said"),
    [
        (TEXT_SERVICE, "", "Reminders carry it to +447400123456."),
        (TEXT_SERVICE, "ann@example.org", "Reminders carry it to +447400123456."),
        ("", "ann@example.org", "Reminders carry it to ann@example.org."),
        ("", "", "no text service is set up. Hand over the card."),
    ],
)
def test_staff_read_where_reminders_go_for_someone_who_prefers_texts(
    coordinator, settings, service, email, said
):
    settings.SMS_URL = service
    assert ("No text service is set up" in coordinator.get(ENROL).text) == (not service)
    form = FORM | {"email": email, "phone": "+447400123456", "channel": "sms"}
    assert said in coordinator.post(ENROL, form, follow=True).text


def test_the_link_page_promises_no_reminders_once_they_are_stopped(coordinator, study):
    participant = make_participant(study)
    opt_out(actor=participant.actor, now=timezone.now(), participant=participant, via=Preference.Via.LINK)
    assert "They have stopped their reminders. Hand over the card." in coordinator.get(LINK).text
