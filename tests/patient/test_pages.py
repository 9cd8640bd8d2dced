from datetime import timedelta

import pytest
from django.urls import reverse

from epro.audit.actors import SYSTEM
from epro.audit.trail import recording
from epro.responses.models import Answer, Response
from epro.schedule.templates import explorer_hcm, mlhfq_every_four_weeks
from epro.studies.links import link_url
from tests.support.builders import (
    complete_form,
    make_participant,
    make_study,
    open_form,
    utc,
    with_older_rules,
)
from tests.support.patient import all_day_diary

pytestmark = pytest.mark.django_db
JSON = {"Accept": "application/json"}


@pytest.fixture(autouse=True)
def clock(time_machine):
    time_machine.move_to(utc("2026-03-09 18:30"), tick=False)
    return time_machine


@pytest.fixture
def participant(client):
    participant = make_participant(make_study())
    client.get(link_url(participant))
    return participant


@pytest.fixture
def form(participant):
    return f"/me/forms/{open_form(participant, 'mlhfq').pk}/"


def test_the_link_sets_a_private_cookie_and_reading_writes_nothing(
    client, participant, form, django_assert_max_num_queries
):
    with django_assert_max_num_queries(100) as queries:
        opened = client.get(link_url(participant))
        pages = [client.get(url) for url in ["/me/", form, f"{form}questions/q1/", f"{form}review/"]]
    cookie = opened.cookies["epro_patient"]
    assert (opened.url, cookie["httponly"], cookie["samesite"]) == ("/me/", True, "Lax")
    assert link_url(participant)[-26:] not in cookie.value
    assert {(page.status_code, page["Cache-Control"]) for page in pages} == {(200, "no-store")}
    assert {query["sql"].split()[0] for query in queries.captured_queries} == {"SELECT"}


def test_a_bad_link_leaves_the_address_bar_and_forgets_the_last_person(client, participant):
    page = client.get("/p/" + "a" * 36, follow=True)
    assert (page.redirect_chain, page.status_code) == ([("/me/", 302)], 403)


def test_a_link_copied_with_its_full_stop_works(client, participant):
    assert client.get(link_url(participant) + ".", follow=True).status_code == 200


def test_the_cookie_lasts_eight_hours(client, participant, clock):
    clock.shift(timedelta(hours=7, minutes=59))
    assert client.get("/me/").status_code == 200
    clock.shift(timedelta(minutes=2))
    assert "open your link again" in client.get("/me/").text


def test_revoking_the_link_shuts_out_an_open_browser(client, participant):
    now = utc("2026-03-09 18:30")
    with recording(
        actor=SYSTEM, now=now, study_id=participant.study_id, participant_id=participant.pk
    ) as trail:
        trail.change("link.revoked", participant.links.get(), revoked_at=now)
    assert client.get("/me/").status_code == 403


@pytest.mark.parametrize("path", ["", "questions/q1/", "review/", "thanks/"])
def test_another_participants_form_is_not_found(client, participant, form, path):
    client.get(link_url(make_participant(participant.study)))
    assert client.get(form + path).status_code == 404
    assert client.post(form + path, {"answer": 1}).status_code in (404, 405)
    assert not Response.objects.exists()


@pytest.mark.parametrize("answer", [[], [""], ["6"], ["-1"], ["1.0"], ["x"], ["1", "2"], ["9" * 5000]])
def test_anything_but_one_offered_code_is_refused(client, form, answer):
    page = client.post(f"{form}questions/q1/", {"answer": answer})
    assert page.status_code == 422
    assert "Choose one answer" in page.text
    assert not Answer.objects.exists()


def test_an_incomplete_form_is_not_sent(client, form):
    client.post(f"{form}questions/q1/", {"answer": 1})
    page = client.post(f"{form}review/")
    assert (page.status_code, page.text.count("Answer question")) == (422, 20)
    assert Response.objects.get().status == "draft"
    assert client.get(f"{form}thanks/").url == form


def test_a_sent_form_cannot_be_changed_or_sent_again(client, participant, form):
    complete_form(participant, "mlhfq", every=1)
    for path in ["review/", "questions/q1/"]:
        page = client.post(form + path, {"answer": 5})
        assert (page.status_code, "already done" in page.text) == (409, True)
    assert set(Answer.objects.values_list("value", flat=True)) == {1}
    assert "Opens on <strong>Monday 6 April" in client.get("/me/").text


@pytest.mark.parametrize("headers", [{}, JSON])
def test_a_stale_draft_says_that_it_starts_afresh(client, clock, headers):
    participant = make_participant(make_study(with_older_rules(mlhfq_every_four_weeks())))
    form = f"/me/forms/{open_form(participant, 'mlhfq').pk}/"
    client.get(link_url(participant))
    client.post(f"{form}questions/q1/", {"answer": 1})
    clock.shift(timedelta(hours=25))
    assert "so it starts afresh" in client.get(link_url(participant), follow=True).text
    reply = client.post(f"{form}questions/q2/", {"answer": 3}, headers=headers)
    page = client.get(reply.json()["go_to"] if headers else reply.url)
    assert "so it starts afresh" in page.text
    assert f'href="{form}questions/q1/"' in page.text


def test_the_recall_period_is_given_as_dates(client, participant):
    assert "From Monday 9 February to today, Monday 9 March." in client.get("/me/").text


def test_the_last_24_hours_are_real_hours_in_the_patients_zone(client, clock):
    # Chicago's clocks went forward that morning, so 24 hours before 13:30 is 12:30.
    clock.move_to(utc("2026-03-08 18:30"), tick=False)
    participant = make_participant(make_study(all_day_diary()), site="02")
    page = client.get(link_url(participant), follow=True).text
    assert "From Saturday 7 March at 12:30 p.m. until now." in page
    assert "Open until Sunday 8 March at 11:59 p.m." in page
    assert 'href="tel:911"' in page


def test_a_diary_day_cannot_be_filled_early_or_late(client, clock):
    participant = make_participant(make_study(explorer_hcm()))
    first, second = participant.assessments.order_by("due_on")[:2]
    clock.move_to(utc("2026-03-10 09:00"), tick=False)
    assert "Missed" in client.get(link_url(participant), follow=True).text
    late, early = (client.post(f"/me/forms/{day.pk}/questions/q1/", {"answer": 1}) for day in (first, second))
    assert "cannot be filled in later" in late.text
    assert "Tuesday 10 March at 5 p.m." in early.text
    assert not Answer.objects.exists()


@pytest.mark.parametrize("back", ["https://example.org/me/", "//example.org", "/me/\nx", ""])
def test_the_text_switch_returns_only_to_patient_pages(client, back):
    assert client.get("/me/text-size/", {"size": "larger", "next": back}).url == "/me/"


def test_a_stale_token_on_a_staff_page_gets_a_plain_page(client):
    client.handler.enforce_csrf_checks = True
    page = client.post(reverse("account_login"))
    assert (page.status_code, "That page was out of date" in page.text) == (403, True)
