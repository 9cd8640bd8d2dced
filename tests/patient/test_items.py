"""Numbers, texts, branching, quoting, declining and the preview."""

import json
from datetime import timedelta

import pytest
from django.http import Http404
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.trail import recording
from epro.conduct.scheduling import add_unscheduled
from epro.instruments.definition import Definition
from epro.instruments.wording import wording_keys
from epro.patient.preview import preview_page
from epro.responses.models import Answer
from epro.studies.links import link_url
from epro.studies.models import Questionnaire, WordingPack
from epro.studies.questionnaires import current_pack
from tests.support.builders import make_participant, make_study, open_form
from tests.support.patient import all_day_diary, forms_at_enrolment
from tests.support.portal import text_of

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("monday_evening")]


def begin(client, instrument, protocol=None, **rules):
    participant = make_participant(make_study(protocol or forms_at_enrolment(instrument, **rules)))
    client.get(link_url(participant))
    return f"/me/forms/{open_form(participant, instrument).pk}/"


def stored():
    answers = Answer.objects.filter(replaced_at=None)
    return {each.item: (each.status, each.text.text if each.text else each.value) for each in answers}


@pytest.mark.parametrize(("typed", "value"), [("0", 0), (" 100 ", 100), ("٧٥", 75)])
def test_a_number_is_saved(client, typed, value):
    url = begin(client, "actg-qol") + "questions/thermometer/"
    assert 'value=""' in client.get(url).text
    client.post(url, {"answer": typed})
    assert stored() == {"thermometer": ("given", value)}
    assert f'value="{value}"' in client.get(url).text


def test_a_bad_number_is_explained_and_kept_on_the_page(client):
    url = begin(client, "actg-qol") + "questions/thermometer/"
    for typed in ["", "101", "-1", "7.5", "1_0", "seventy", "9" * 5000]:
        page = client.post(url, {"answer": typed})
        assert (page.status_code, f'value="{typed}"' in page.text) == (422, True)
        assert "Give a whole number from 0 to 100." in page.text
    assert stored() == {}


def test_a_comment_stays_text_and_may_be_left_blank(client):
    form = begin(client, "actg-qol")
    url = form + "questions/comment/"
    client.post(url, {"answer": "<b>Tired</b>\r\nat night"})
    assert stored() == {"comment": ("given", "<b>Tired</b>\nat night")}
    for page in [client.get(url), client.get(form + "review/")]:
        assert "&lt;b&gt;Tired" in page.text
    long = client.post(url, {"answer": "x" * 4001})
    assert "It has 4001 now." in long.text
    assert "x" * 4001 in long.text
    client.post(url, {"answer": " "})
    assert stored() == {"comment": ("blank", None)}


def test_an_item_about_now_shows_no_dates(client):
    form = begin(client, "actg-qol")
    assert "From Monday 9 February to today" in client.get(form).text
    assert "to today" not in client.get(form + "questions/thermometer/").text


def test_declining_is_confirmed_stored_and_can_be_undone(client):
    form = begin(client, "mlhfq", allow_decline=True)
    question = form + "questions/q1/"
    assert "I would rather not answer" in client.get(question).text
    assert "Leave this question unanswered?" in client.get(question + "decline/").text
    assert stored() == {}
    assert client.post(question + "decline/", {"person": "on"}).url == form + "questions/q2/"
    assert client.post(question).url == form + "questions/q2/"
    assert stored() == {"q1": ("declined", None)}
    assert "You chose not to answer" in client.get(form + "review/").text
    client.post(question, {"answer": "3"})
    assert stored() == {"q1": ("given", 3)}


@pytest.mark.parametrize(
    ("instrument", "protocol"),
    [("mlhfq", None), ("hcmsq-v2", all_day_diary().model_copy(update={"allow_decline": True}))],
)
def test_declining_needs_both_the_study_and_the_instrument_to_allow_it(client, instrument, protocol):
    question = begin(client, instrument, protocol) + "questions/q1/"
    assert "rather not" not in client.get(question).text
    assert client.post(question + "decline/").url == question
    assert stored() == {}


@pytest.fixture
def hobby(client):
    """Gives a form that asks for a hobby once, quotes it, and has a follow-up with its own recall."""
    items = [
        {"key": "hobby", "topic": "Hobby", "kind": "text", "first_time_only": True},
        {"key": "did", "topic": "Did it", "codes": [0, 1], "quotes": "hobby"},
        {"key": "why", "topic": "Why", "codes": [1, 2], "ask_if": {"item": "did", "codes": [0]}},
    ]
    items[2]["recall"] = {"days": 7}
    names = dict.fromkeys(["id", "name", "short_name", "owner", "reference"], "hobby")
    rules = {"format": 1, "version": 1, "respondent": "patient", "modes": ["home"], "minutes": 1}
    document = json.dumps(names | rules | {"items": items})
    texts = {key: key for key in wording_keys(Definition.model_validate_json(document))}
    study, now = make_study(), timezone.now()
    with recording(actor=SYSTEM, now=now, study_id=study.pk) as trail:
        own = Questionnaire(study=study, instrument="hobby", version=1, document=document, created_at=now)
        pack = WordingPack(language="en", version=1, stand_in=True, created_at=now, approved_at=now)
        pack.questionnaire = trail.add("questionnaire.added", own)
        pack.texts = json.dumps(texts | {"question.did": "Did you go {answer}?"})
        trail.add("wording.added", pack)
    participant = make_participant(study)
    client.get(link_url(participant))

    def give():
        details = {"instrument": "hobby", "days_open": 7, "reason": "Test"}
        add_unscheduled(actor=SYSTEM, now=timezone.now(), participant=participant, **details)
        return f"/me/forms/{open_form(participant, 'hobby').pk}/"

    return give


def test_changing_an_answer_retires_its_follow_up(client, hobby):
    form = hobby()
    assert "Write an answer" in client.post(form + "questions/hobby/").text
    client.post(form + "questions/hobby/", {"answer": "fishing"})
    follow_up = client.post(form + "questions/did/", {"answer": "0"}, follow=True)
    assert "Question 3 of 3" in follow_up.text
    assert "From Monday 2 March to today" in follow_up.text
    client.post(form + "questions/why/", {"answer": "2"})
    assert client.post(form + "questions/did/", {"answer": "1"}).url == form + "review/"
    assert stored()["why"] == ("skipped", None)


def test_a_text_is_quoted_at_the_next_visit(client, hobby, monday_evening):
    form = hobby()
    client.post(form + "questions/hobby/", {"answer": "fishing"})
    client.post(form + "questions/did/", {"answer": "1"})
    client.post(form + "review/")
    monday_evening.shift(timedelta(hours=7))
    page = text_of(client.get(hobby() + "questions/did/"))
    assert "Question 1 of 1" in page
    assert "Did you go fishing?" in page


def test_the_preview_shows_any_page_and_writes_nothing(rf, django_assert_max_num_queries):
    pack = current_pack(make_study(forms_at_enrolment("actg-qol")), "actg-qol", "es")

    def show(key):
        return preview_page(rf.get("/"), pack=pack, key=key, url_of="/see/{}".format, exit_url="/out").text

    with django_assert_max_num_queries(10) as queries:
        first, scale, last = show(None), show("thermometer"), show("comment")
    assert {query["sql"].split()[0] for query in queries.captured_queries} == {"SELECT"}
    assert "Preview: nothing is saved" in first
    assert 'href="/see/general">Empezar' in first
    assert 'href="/see/general">Atrás' in scale
    assert "<form" not in scale
    assert 'href="/out">Siguiente' in last
    with pytest.raises(Http404):
        show("nothing")
