"""The save that the page's script makes: what it costs, what it brings back, and what it still refuses."""

from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.locking import lock_study
from epro.responses.entry.progress import progress_of
from epro.responses.models import Answer, Response
from epro.schedule.protocol import build_protocol
from epro.studies.links import link_url, revoke_link
from tests.support.builders import complete_form, make_participant, make_study, open_form

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("monday_evening")]


@pytest.fixture
def participant(client, monday_evening):
    participant = make_participant(make_study())
    client.get(link_url(participant))
    return participant


@pytest.fixture
def questions(participant):
    return f"/me/forms/{open_form(participant, 'mlhfq').pk}/questions/"


def save(client, url, answer=2):
    return client.post(url, {"answer": answer}, headers={"Accept": "application/json"})


def without_token(page):
    return [line for line in page.splitlines() if "csrfmiddlewaretoken" not in line]


@pytest.mark.parametrize("instrument", ["mlhfq", "hcmsq-v2", "actg-qol"])
def test_a_page_that_is_rendered_once_is_each_patients_own(client, instrument):
    if instrument == "hcmsq-v2":
        period = {"first": {"anchor": "enrolment", "day": 1}, "last": {"anchor": "enrolment", "day": 7}}
        plan = {"diaries": [{"key": "daily", "name": "Diary", "instrument": instrument, **period}]}
    else:
        due = {"anchor": "enrolment", "day": 1}
        plan = {"visits": [{"key": "first", "name": "First", "due": due, "forms": [instrument]}]}
    study = make_study(build_protocol({**plan, "allow_decline": True, "diary_closes": "17:00"}))
    study.sites.filter(code="02").update(name="<b>St Mary's</b> & Co", time_zone="Europe/Madrid")
    for site, language, size in [
        ("01", "en", ""),
        ("02", "en", ""),
        ("02", "es", ""),
        ("01", "en", "larger"),
    ]:
        participant = make_participant(
            study, site=site, language=language, nickname="<i>Jo" if site == "02" else None
        )
        client.get(link_url(participant))
        client.cookies["epro_text_size"] = size
        form = open_form(participant, instrument)
        items = progress_of(form, timezone.now()).asked
        for item in items[:-1]:
            url = f"/me/forms/{form.pk}/questions/{item.key}/"
            following = save(client, url, (item.codes or item.scale)[-1]).json()["next"]
            assert without_token(following["page"]) == without_token(client.get(following["url"]).text)


def test_a_save_with_its_next_question_takes_eight_reads_and_three_writes(client, questions):
    save(client, f"{questions}q1/")
    with CaptureQueriesContext(connection) as queries:
        reply = save(client, f"{questions}q2/").json()
    verbs = [query["sql"].split()[0] for query in queries if "SAVEPOINT" not in query["sql"]]
    assert verbs == ["SELECT"] * 7 + ["INSERT", "SELECT", "INSERT", "UPDATE"]
    assert "Question 3 of 21" in reply["next"]["page"]


def test_the_next_question_is_the_page_that_its_address_gives(client, questions):
    save(client, f"{questions}q2/", 4)
    following = save(client, f"{questions}q1/").json()["next"]
    assert following["url"] == f"{questions}q2/"
    assert 'value="4" checked' in following["page"]
    assert without_token(following["page"]) == without_token(client.get(following["url"]).text)


def test_no_question_comes_back_when_the_review_is_next(client, questions):
    assert save(client, f"{questions}q1/?from=review").json() == {"saved": True, "go_to": None}
    replies = [save(client, f"{questions}q{number}/").json() for number in range(2, 22)]
    assert ["next" in reply for reply in replies] == [True] * 19 + [False]


@pytest.mark.parametrize(("key", "answer", "status"), [("q1", 6, 422), ("q1", "", 422), ("q99", 1, 409)])
def test_a_refused_first_answer_starts_nothing(client, participant, questions, key, answer, status):
    assert save(client, f"{questions}{key}/", answer).status_code == status
    assert not Response.objects.exists()
    assert open_form(participant, "mlhfq").status == "open"


def test_only_the_visitors_own_form_is_saved(client, participant, questions):
    client.get(link_url(make_participant(participant.study)))
    assert save(client, f"{questions}q1/").status_code == 404
    assert save(client, f"/me/forms/{10**30}/questions/q1/").status_code == 404
    assert not Response.objects.exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("sent", "This form is already done"),
        ("closed", "This form has closed"),
        ("locked", "The study is not taking answers now"),
        ("revoked", "Please open your link again"),
    ],
)
def test_every_save_meets_the_record_as_it_is_now(
    client, participant, questions, monday_evening, change, message
):
    by = {"actor": SYSTEM, "now": timezone.now()}
    if change == "sent":
        complete_form(participant, "mlhfq")
    elif change == "closed":
        monday_evening.move_to(open_form(participant, "mlhfq").closes_at + timedelta(seconds=1), tick=False)
        client.get(link_url(participant))
    elif change == "locked":
        lock_study(**by, study=participant.study)
    else:
        revoke_link(**by, participant=participant)
    assert save(client, f"{questions}q1/", 5).json() == {"message": message}
    assert not Answer.objects.filter(value=5).exists()
