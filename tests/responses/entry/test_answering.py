from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import IntegrityError, connections

from epro.conduct.windows import advance_windows
from epro.errors import NotAllowed, Refused
from epro.responses.assessments.availability import Availability, NotOpen
from epro.responses.entry.answering import Incomplete, save_answers, send_response
from epro.responses.entry.progress import progress_of
from epro.responses.models import Answer, Assessment, Response
from epro.responses.scores.results import scores_of
from epro.schedule.templates import explorer_hcm, mlhfq_every_four_weeks
from tests.support.builders import (
    complete_form,
    make_participant,
    make_staff,
    make_study,
    open_form,
    utc,
    with_older_rules,
)
from tests.support.patient import ALL_ONES

pytestmark = pytest.mark.django_db
START = utc("2027-01-04 10:00")
CLOSES = utc("2027-01-11 00:00")


@pytest.fixture
def form():
    return open_form(make_participant(make_study(now=START), now=START), "mlhfq", START)


@pytest.fixture
def older_form():
    study = make_study(with_older_rules(mlhfq_every_four_weeks()), now=START)
    return open_form(make_participant(study, now=START), "mlhfq", START)


def save(form, now=START, **answers):
    return save_answers(actor=form.participant.actor, now=now, assessment=form, answers=answers)


def send(form, now=START):
    return send_response(actor=form.participant.actor, now=now, assessment=form)


def test_a_sent_form_is_scored(form):
    save(form, **ALL_ONES | {"q2": 5, "q21": 3})
    scores = {name: row.value for name, row in scores_of(send(form)).items()}
    assert scores == {"total": 27, "physical": 12, "emotional": 7, "physical_garin": 12, "social": 4}


def test_a_form_with_a_gap_cannot_be_sent(form):
    save(form, **{key: 1 for key in ALL_ONES if key != "q10"})
    with pytest.raises(Incomplete) as error:
        send(form)
    assert error.value.items == ["q10"]


@pytest.mark.parametrize(
    "answers", [{"q1": 6}, {"q1": -1}, {"q1": None}, {"q1": "3"}, {"q2": 1, "q22": 1}, {}]
)
def test_a_bad_answer_stores_nothing(form, answers):
    with pytest.raises(Refused):
        save(form, **answers)
    assert not Response.objects.exists()


def test_a_changed_answer_is_kept_beside_the_new_one_and_a_resent_one_is_not_doubled(form):
    for code in (2, 4, 4):
        save(form, q1=code)
    assert list(Answer.objects.order_by("pk").values_list("value", "replaced_at")) == [(2, START), (4, None)]


def test_only_the_patient_answers(form):
    study = form.participant.study
    for actor in (make_staff(study).actor, make_participant(study).actor):
        with pytest.raises(NotAllowed):
            save_answers(actor=actor, now=START, assessment=form, answers={"q1": 1})


def test_a_sent_form_takes_no_more(form):
    save(form, **ALL_ONES)
    send(form)
    for again in (lambda: send(form), lambda: save(form, q1=5)):
        with pytest.raises(NotOpen) as error:
            again()
        assert error.value.why == Availability.DONE


@pytest.mark.django_db(transaction=True)
def test_sends_at_the_same_moment_give_one_response(form):
    save(form, **ALL_ONES)

    def try_to_send(_):
        try:
            return send(Assessment.objects.get(pk=form.pk)).status
        except NotOpen as error:
            return error.why
        finally:
            connections.close_all()

    with ThreadPoolExecutor(8) as pool:
        assert sorted(pool.map(try_to_send, range(8))) == ["completed"] + ["done"] * 7
    assert Response.objects.get().scores.count() == 5


def test_the_database_refuses_a_second_live_response(form):
    response = save(form, q1=1).response
    response.pk = None
    with pytest.raises(IntegrityError):
        response.save()


def test_a_form_started_in_time_has_thirty_more_minutes(form):
    save(form, CLOSES - timedelta(minutes=1), **ALL_ONES)
    advance_windows(now=CLOSES + timedelta(minutes=29))
    assert send(form, CLOSES + timedelta(minutes=29)).status == "completed"


def test_under_the_older_rule_an_unsent_form_is_partial_and_unscored(older_form):
    form = older_form
    response = save(form, CLOSES - timedelta(minutes=1), **ALL_ONES).response
    with pytest.raises(NotOpen):
        send(form, CLOSES + timedelta(minutes=30))
    advance_windows(now=CLOSES + timedelta(minutes=30))
    response.refresh_from_db()
    assert (response.status, response.answers.count(), response.scores.count()) == ("partial", 21, 0)


def test_a_form_cannot_be_started_in_the_grace(form):
    with pytest.raises(NotOpen) as error:
        save(form, CLOSES, q1=1)
    assert error.value.why == Availability.CLOSED


def test_under_the_older_rule_a_day_old_draft_starts_afresh_and_is_kept(older_form):
    form = older_form
    old = save(form, **ALL_ONES).response
    assert len(progress_of(form, START + timedelta(hours=24)).answers) == 21
    later = START + timedelta(hours=24, minutes=1)
    with pytest.raises(Incomplete):
        send(form, later)
    assert list(save(form, later, q3=2).answers) == ["q3"]
    old.refresh_from_db()
    assert (old.status, old.answers.count()) == ("expired", 21)


def test_a_diary_day_belongs_to_the_evening_it_opened_and_cannot_be_filled_early_or_late():
    participant = make_participant(make_study(explorer_hcm()), site="02", now=utc("2027-01-04 16:00"))
    monday, tuesday, wednesday = participant.assessments.order_by("due_on")[:3]
    half_past_one_in_chicago = utc("2027-01-06 07:30")
    response = complete_form(participant, "hcmsq-v2", now=half_past_one_in_chicago)
    assert (response.assessment, str(response.diary_date)) == (tuesday, "2027-01-05")
    for day, why in ((monday, Availability.CLOSED), (wednesday, Availability.NOT_YET)):
        with pytest.raises(NotOpen) as error:
            save(day, half_past_one_in_chicago, q1=0)
        assert error.value.why == why
