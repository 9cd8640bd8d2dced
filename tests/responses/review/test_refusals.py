"""Corrections, voidings, reviews and queries that must leave the record as it is."""

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.errors import NotAllowed, Refused
from epro.responses.entry.answering import save_answers
from epro.responses.entry.storing import DECLINED
from epro.responses.models import Response
from epro.responses.review.correcting import correct_answers
from epro.responses.review.queries import move_query, raise_query
from epro.responses.review.reviewing import mark_reviewed
from epro.responses.review.voiding import void_response
from epro.studies.models import Role
from tests.support.builders import complete_form, make_participant, make_staff, make_study, open_form


@pytest.fixture
def study(db):
    return make_study()


@pytest.fixture
def response(study):
    return complete_form(make_participant(study), "mlhfq", every=2)


@pytest.fixture
def by(study):
    return {"actor": make_staff(study).actor, "now": timezone.now()}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"answers": {"q1": 3}, "ground": "whim"}, "what kind of mistake"),
        ({"answers": {"q1": 3, "q2": DECLINED}}, "cannot be declined"),
        ({"answers": {"q1": 3, "q2": "four"}}, "q2 takes a whole number"),
    ],
)
def test_an_unfit_correction_changes_nothing(response, by, given, message):
    entries = Entry.objects.count()
    with pytest.raises(Refused, match=message):
        correct_answers(**by, response=response, reason="Slip", **given)
    assert (response.scores.get(name="total").value, Entry.objects.count()) == (42, entries)


def test_a_voiding_needs_a_known_ground(response, by):
    with pytest.raises(Refused, match="what kind of mistake"):
        void_response(**by, response=response, reason="Slip", ground="whim")


def test_a_draft_is_not_reviewed(study, by):
    participant = make_participant(study)
    form = open_form(participant, "mlhfq")
    save_answers(actor=participant.actor, now=timezone.now(), assessment=form, answers={"q1": 1})
    with pytest.raises(Refused, match="still being filled in"):
        mark_reviewed(**by, response=Response.objects.get())


def test_the_system_reviews_nothing(response):
    with pytest.raises(NotAllowed, match="Only a member of staff"):
        mark_reviewed(actor=SYSTEM, now=timezone.now(), response=response)


def test_the_first_review_stands(study, response, by):
    mark_reviewed(**by, response=response)
    mark_reviewed(actor=make_staff(study).actor, now=timezone.now(), response=response)
    response.refresh_from_db()
    assert response.reviewed_by_id == by["actor"].id


def test_a_query_takes_no_unknown_step(study, response, by):
    monitor = make_staff(study, Role.MONITOR)
    query = raise_query(actor=monitor.actor, now=timezone.now(), response=response, text="Is it so?")
    with pytest.raises(Refused, match="answered, sent back or closed"):
        move_query(**by, query=query, step="delete")
