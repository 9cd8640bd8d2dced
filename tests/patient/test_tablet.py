from datetime import timedelta

import pytest
from django.utils import timezone

from epro.audit.models import Entry
from epro.errors import NotAllowed
from epro.patient.shown_for import mark_of
from epro.responses.entry.handover import end_idle_handovers, hand_over
from epro.responses.models import Response
from epro.studies.links import link_url
from epro.studies.models import Handover, Role
from tests.support.builders import complete_form, make_participant, make_staff, make_study, open_form
from tests.support.patient import all_day_diary, forms_at_enrolment
from tests.support.portal import text_of

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("monday_evening")]
CLOSED = "Please hand the tablet back"


@pytest.fixture
def participant():
    return make_participant(make_study(forms_at_enrolment("pgis", "mlhfq")))


def page_of(client, participant):
    client.force_login(make_staff(participant.study))
    return f"/studies/TEST/participants/{participant.code}/tablet/"


def hand(client, participant):
    return client.post(page_of(client, participant), {"identity_confirmed": "on"})


def form_of(participant, instrument):
    return f"/me/forms/{open_form(participant, instrument).pk}/"


def is_closed(client):
    return CLOSED in client.get("/me/", follow=True).text


def endings():
    return list(Handover.objects.order_by("pk").values_list("ending", flat=True))


def test_the_checklists_come_in_order_and_the_patient_must_be_confirmed(client, participant):
    page = text_of(client.post(page_of(client, participant)))
    assert page.index("1. MLHFQ") < page.index("2. PGI")
    assert "Synthetic Patient" in page
    assert "then tick this box" in page
    assert (endings(), client.get("/", follow=True).request["PATH_INFO"] == "/accounts/login/") == ([], False)


def test_handing_over_signs_out_and_the_answers_are_the_patients(client, participant):
    hand(client, participant)
    assert client.get("/").url.startswith("/accounts/login/")
    client.post(form_of(participant, "mlhfq") + "questions/q1/", {"answer": "2"})
    response = Response.objects.get()
    assert (response.mode, response.entered_by) == ("tablet", None)
    actors = dict(Entry.objects.values_list("action", "actor_kind"))
    assert (actors["handover.started"], actors["answer.saved"]) == ("staff", "patient")
    seen = client.get("/me/").text + str(client.cookies)
    assert participant.links.get().public_id not in seen


def test_a_later_form_waits_for_its_turn(client, participant):
    hand(client, participant)
    assert client.get(form_of(participant, "pgis")).url == "/me/"
    complete_form(participant, "mlhfq")
    assert client.get(form_of(participant, "pgis")).status_code == 200


def test_a_break_loses_nothing_and_a_copy_of_the_cookie_is_worthless(client, participant):
    hand(client, participant)
    client.post(form_of(participant, "mlhfq") + "questions/q1/", {"answer": "2"})
    cookie = client.cookies["epro_tablet"].value
    client.post("/me/tablet/leave/")
    client.cookies["epro_tablet"] = cookie
    assert is_closed(client)
    hand(client, participant)
    assert "You have answered 1 of 21" in client.get("/me/").text
    assert endings() == ["break", ""]


def test_five_idle_minutes_close_it_and_the_warning_is_not_activity(client, participant, monday_evening):
    hand(client, participant)
    mark = mark_of(participant)
    for _ in range(2):
        monday_evening.shift(timedelta(minutes=4, seconds=59))
        assert (
            f'content="240;url=/me/tablet/still-there/?for={mark}&amp;next=/me/"' in client.get("/me/").text
        )
    monday_evening.shift(timedelta(minutes=4))
    assert f'content="60;url=/me/tablet/idle/?for={mark}"' in client.get("/me/tablet/still-there/").text
    monday_evening.shift(timedelta(minutes=1))
    client.post(form_of(participant, "mlhfq") + "questions/q1/", {"answer": "2"})
    assert (is_closed(client), endings(), Response.objects.count()) == (True, ["idle"], 0)


def test_a_tablet_that_is_switched_off_is_ended_too(client, participant):
    hand(client, participant)
    end_idle_handovers(timezone.now() + timedelta(minutes=4))
    assert endings() == [""]
    end_idle_handovers(timezone.now() + timedelta(minutes=5))
    assert endings() == ["idle"]


def test_the_next_patient_and_an_earlier_link_do_not_mix(client, participant):
    client.get(link_url(participant))
    hand(client, make_participant(participant.study))
    assert client.get(form_of(participant, "mlhfq")).status_code == 404
    client.post("/me/tablet/leave/")
    assert is_closed(client)


def test_staff_signing_in_or_a_second_tablet_takes_it_back(client, participant):
    hand(client, participant)
    hand(client, participant)
    page_of(client, participant)
    assert (is_closed(client), endings()) == (True, ["taken_back", "taken_back"])


def test_after_an_urgent_answer_the_patient_reads_the_notice_before_it_closes(client):
    participant = make_participant(make_study(all_day_diary()))
    hand(client, participant)
    form = form_of(participant, "hcmsq-v2")
    for number in (1, 2, 3, *range(6, 12)):
        client.post(f"{form}questions/q{number}/", {"answer": "1"})
    assert "tell a member of staff now" in client.post(form + "review/", follow=True).text
    client.post("/me/tablet/leave/")
    assert endings() == ["finished"]


def test_it_is_refused_with_nothing_to_answer_or_without_the_right(client, participant):
    monitor = make_staff(participant.study, Role.MONITOR)
    with pytest.raises(NotAllowed):
        hand_over(actor=monitor.actor, now=timezone.now(), participant=participant, identity_confirmed=True)
    for instrument in ["mlhfq", "pgis"]:
        complete_form(participant, instrument)
    assert "no form to answer on a tablet" in hand(client, participant).text
    assert endings() == []
