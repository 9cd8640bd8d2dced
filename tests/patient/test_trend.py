import pytest
from django.utils import timezone

from epro.responses.entry.answering import save_answers
from epro.responses.entry.modes import ON_A_TABLET
from epro.schedule.clinic_template import CLINIC_PARTS
from epro.studies.links import link_url
from tests.support.builders import complete_form, make_staff, open_form
from tests.support.clinic import book, make_clinic, patient_with, scoring
from tests.support.portal import text_of

pytestmark = pytest.mark.django_db
HEADING, CALL = "How you are doing", "Please call North Clinic on 020 7946 0001"


def due_again(before=50, language="en", **changes):
    history = {} if before is None else {"2026-02-02": scoring(before)}
    participant = patient_with(make_clinic(**changes), history, language=language)
    book(participant)
    return participant


def thanks(client, response):
    client.get(link_url(response.participant))
    return text_of(client.get(f"/me/forms/{response.assessment_id}/thanks/"))


@pytest.mark.parametrize(
    ("before", "answers", "words", "calls"),
    [
        (None, scoring(50), "This is your first score", False),
        (50, scoring(100), "better than last time. 2 Mar 2026: 100 2 Feb 2026: 50", False),
        # 3.125 points down, and then 6.25, against a threshold of 5.
        (50, scoring(50) | {"q6": 2}, "about the same as last time", False),
        (50, scoring(50) | {"q6": 1}, "harder than last time", True),
        (0, scoring(0), "about the same as last time", True),
    ],
)
def test_the_words_follow_the_threshold(client, before, answers, words, calls):
    page = thanks(client, complete_form(due_again(before), "kccq-12", **answers))
    assert words in page
    assert (CALL in page) == calls
    assert "In an emergency, call 999" in page


def test_it_is_off_unless_the_protocol_says(client):
    assert HEADING not in thanks(client, complete_form(due_again(show_trend=False), "kccq-12"))


def test_it_is_gone_after_half_an_hour(client, time_machine):
    response = complete_form(due_again(), "kccq-12")
    time_machine.shift(31 * 60)
    assert HEADING not in thanks(client, response)


def test_it_waits_until_no_form_is_open(client):
    visit = CLINIC_PARTS["visits"][0].model_copy(update={"forms": ("kccq-12", "pgis")})
    participant = due_again(visits=(visit,))
    assert HEADING not in thanks(client, complete_form(participant, "kccq-12"))
    assert thanks(client, complete_form(participant, "pgis")).count(HEADING) == 1


@pytest.mark.parametrize(("score", "calls"), [(0, True), (100, False)])
def test_the_advice_to_call_does_not_wait_for_another_form(client, score, calls):
    visit = CLINIC_PARTS["visits"][0].model_copy(update={"forms": ("kccq-12", "pgis")})
    page = thanks(client, complete_form(due_again(100, visits=(visit,)), "kccq-12", **scoring(score)))
    assert (CALL in page, HEADING in page) == (calls, False)


def test_a_link_does_not_show_what_was_answered_in_the_clinic(client):
    assert HEADING not in thanks(client, complete_form(due_again(), "kccq-12", giving=ON_A_TABLET))


def test_a_tablet_shows_it_until_the_patient_finishes(client):
    participant = due_again()
    client.force_login(make_staff(participant.study))
    client.post("/studies/TEST/participants/01-001/tablet/", {"identity_confirmed": "on"})
    form = open_form(participant, "kccq-12")
    by = {"actor": participant.actor, "now": timezone.now(), "giving": ON_A_TABLET}
    save_answers(**by, assessment=form, answers=scoring(0))
    sent = client.post(f"/me/forms/{form.pk}/review/", {"person": "on"}, follow=True)
    assert "harder than last time. Please tell a member of staff today" in text_of(sent)
    client.post("/me/tablet/leave/", {"sent": "yes"})
    assert HEADING not in text_of(client.get(f"/me/forms/{form.pk}/thanks/", follow=True))
