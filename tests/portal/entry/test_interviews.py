from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from epro.responses.entry.answering import save_answers
from epro.responses.models import Response
from epro.studies.models import Participant, Role
from tests.support.builders import complete_form, make_participant, make_staff, make_study, open_form
from tests.support.interviews import ACTIVITIES, add_chfq_shaped, at_enrolment, extra_form, stored
from tests.support.portal import text_of


def url(route, form, *more):
    participant = form.participant
    return reverse(f"portal:{route}", args=[participant.study.code, participant.code, form.pk, *more])


def at_the_desk(client, instrument, role=Role.COORDINATOR, language="en", **rules):
    study = make_study(at_enrolment(instrument, **rules))
    client.force_login(make_staff(study, role))
    return open_form(make_participant(study, language=language), instrument)


def answer(client, form, item, value, query="", **more):
    address = url("interview_question", form, "telephone", item) + query
    return client.post(address, {"answer": value, **more}, follow=True)


def offered(client, form):
    return {way.mode: list(way.links) for way in client.get(url("give", form)).context["offered"]}


@pytest.mark.parametrize(
    ("instrument", "role", "modes", "why_not"),
    [
        ("actg-qol", Role.COORDINATOR, "home tablet interview telephone paper", "does not allow a surrogate"),
        ("nyha-class", Role.COORDINATOR, "paper", "Only a clinician"),
        ("nyha-class", Role.CLINICIAN, "paper rating", "NYHA class is not given this way"),
        ("nyha-interview", Role.CLINICIAN, "", "Only a blinded interviewer"),
    ],
)
def test_each_way_is_offered_or_explained(client, instrument, role, modes, why_not):
    form = at_the_desk(client, instrument, role)
    assert list(offered(client, form)) == modes.split()
    assert why_not in text_of(client.get(url("give", form)))


def test_a_missed_diary_day_leads_to_paper_and_a_later_form_to_printing(coordinator, study, time_machine):
    participant = make_participant(study)
    day, later = open_form(participant, "hcmsq-v2"), participant.assessments.get(visit="week4")
    time_machine.shift(timedelta(hours=9))
    coordinator.force_login(make_staff(study))
    record = reverse("portal:participant", args=[study.code, participant.code])
    assert url("give", day) in coordinator.get(record).text
    assert offered(coordinator, day) == {"paper": ["Print a blank form", "Key in a paper form"]}
    assert offered(coordinator, later) == {"paper": ["Print a blank form"]}
    coordinator.force_login(make_staff(study, Role.MONITOR))
    assert "/forms/" not in coordinator.get(record).text


@pytest.mark.parametrize(
    ("language", "period"),
    [
        ("en", "Monday 2 February 2026 – Monday 2 March 2026"),
        ("es", "2 de febrero de 2026 – 2 de marzo de 2026"),
    ],
)
def test_the_script_has_real_dates_in_the_participants_language(client, language, period):
    form = at_the_desk(client, "actg-qol", language=language)
    page = client.get(url("interview", form, "interview"))
    assert page.context["progress"].pack.language == language
    assert period in text_of(page)
    assert period not in text_of(client.get(url("interview_question", form, "interview", "thermometer")))
    assert not Response.objects.exists()


def test_a_missing_translation_is_explained(client):
    form = at_the_desk(client, "mlhfq")
    Participant.objects.update(language="fr")
    assert offered(client, form) == {}
    assert "No wording in French" in text_of(client.get(url("interview", form, "interview")))


@pytest.mark.parametrize(
    ("item", "values", "problem"),
    [
        ("general", ["", "6", "x"], "Choose one answer"),
        ("thermometer", ["", "101", "-1", "7.5", "9" * 5000], "whole number from 0 to 100"),
    ],
)
def test_a_wrong_answer_is_asked_again(client, item, values, problem):
    form = at_the_desk(client, "actg-qol")
    for value in values:
        assert problem in text_of(answer(client, form, item, value))
    assert not Response.objects.exists()


def test_an_interview_resumes_with_its_answers_and_is_not_sent_with_gaps(client):
    form = at_the_desk(client, "mlhfq")
    answer(client, form, "q1", "0")
    start = client.get(url("interview", form, "interview"))
    assert "1 of 21 answered" in text_of(start)
    assert url("interview_question", form, "interview", "q2") in start.text
    assert client.get(url("interview_question", form, "interview", "q1")).text.count(" checked") == 1
    assert "no answer yet: q2, q3" in text_of(client.post(url("interview_review", form, "interview")))
    assert Response.objects.get().status == "draft"


def test_the_patients_draft_is_set_aside_only_after_the_warning(client):
    form = at_the_desk(client, "mlhfq")
    by = {"actor": form.participant.actor, "now": timezone.now(), "assessment": form}
    draft = save_answers(**by, answers={"q1": 4}).response
    page = text_of(answer(client, form, "q1", "2"))
    assert "sets a draft aside" in page
    assert "was not saved" in page
    assert Response.objects.get().status == "draft"
    answer(client, form, "q1", "2", f"?replacing={draft.pk}")
    kept = [(each.mode, each.status, stored(each)) for each in Response.objects.order_by("pk")]
    assert kept == [("home", "expired", {"q1": 4}), ("telephone", "draft", {"q1": 2})]


def test_declining_is_confirmed_first_and_can_be_undone(client):
    form = at_the_desk(client, "mlhfq", allow_decline=True)
    assert "Leave question 1 unanswered?" in text_of(answer(client, form, "q1", "", decline="ask"))
    assert not Response.objects.exists()
    answer(client, form, "q1", "", decline="confirmed")
    assert "Question 2 of 21" in text_of(answer(client, form, "q1", ""))
    assert stored(Response.objects.get()) == {"q1": "declined"}
    answer(client, form, "q1", "0")
    assert stored(Response.objects.get()) == {"q1": 0}


def test_declining_is_not_offered_unless_the_study_allows_it(client):
    page = answer(client, at_the_desk(client, "mlhfq"), "q1", "", decline="confirmed")
    assert "Choose one answer" in text_of(page)
    assert "Declines" not in text_of(page)
    assert not Response.objects.exists()


def test_typed_text_is_quoted_as_text_and_an_urgent_answer_stays_in_view(client):
    participant = at_the_desk(client, "pgis").participant
    add_chfq_shaped(participant.study, urgent=True)
    form = extra_form(participant, "chfq-shaped")
    for item, text in ACTIVITIES.items():
        page = answer(client, form, item, text)
    assert "You chose “&lt;b&gt;Digging&lt;/b&gt;”" in page.text
    assert "urgent care" not in text_of(answer(client, form, "q6", "2"))
    assert "urgent care How often did you wake up tired? Always" in text_of(answer(client, form, "q6", "1"))


def test_an_answer_to_a_form_that_is_done_is_refused_aloud(client):
    form = at_the_desk(client, "pgis")
    response = complete_form(form.participant, "pgis", severity=1)
    assert "already done. What you just entered was not saved" in text_of(
        answer(client, form, "severity", "3")
    )
    assert stored(response) == {"severity": 1}


def test_a_surrogate_is_described_before_any_question(client):
    form = at_the_desk(client, "actg-qol", allow_surrogate=True)
    assert client.get(url("interview_question", form, "surrogate", "general")).url == url("surrogate", form)
    page = client.post(url("surrogate", form), {"relationship": "child"})
    assert "Why can the patient not answer?: Choose one." in text_of(page)


def test_site_staff_cannot_open_a_blinded_interview(client):
    form = at_the_desk(client, "nyha-interview", Role.CLINICIAN)
    for route in ("interview_question", "blind_interview_question"):
        address = url(route, form, "interview", "q1a")
        assert {client.get(address).status_code, client.post(address, {"answer": 1}).status_code} == {403}


def test_a_blinded_interviewer_sees_who_is_due_and_nothing_else(client, time_machine):
    study = make_study(at_enrolment("mlhfq", "nyha-interview"))
    due = make_participant(study, name="Dora Due", phone="020 7946 0555", email="dora@example.org")
    make_participant(study, site="02", name="Elsa Elsewhere")
    client.force_login(interviewer := make_staff(study, Role.INTERVIEWER))
    listing = reverse("portal:interviews_due", args=[study.code])
    page = client.get(listing)
    assert "01-001 Dora Due 020 7946 0555" in text_of(page)
    for text in (
        page.text,
        client.get(url("blind_interview", open_form(due, "nyha-interview"), "telephone")).text,
    ):
        assert not [
            each for each in ("Elsa", "dora@", "MLHFQ", "First visit", "/participants/") if each in text
        ]
    assert client.get(url("blind_interview", open_form(due, "mlhfq"), "telephone")).status_code == 404
    time_machine.shift(timedelta(days=4))
    client.force_login(interviewer)
    assert "No interview is open now" in text_of(client.get(listing))
