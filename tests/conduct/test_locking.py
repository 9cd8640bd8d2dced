from concurrent.futures import ThreadPoolExecutor, wait
from datetime import date

import pytest
from django.db import connections, transaction

from epro.audit.actors import SYSTEM
from epro.conduct.locking import StillOpen, lock_study, still_open, unlock_study
from epro.conduct.scheduling import add_unscheduled, set_day_one
from epro.conduct.verification import verify
from epro.errors import NotAllowed, Refused
from epro.responses.assessments.availability import NotOpen
from epro.responses.entry.answering import save_answers
from epro.responses.models import Response
from epro.studies.changes import StudyLocked
from epro.studies.models import Role, Study
from tests.support.builders import complete_form, make_participant, make_staff, make_study, open_form, utc
from tests.support.portal import visits_and_diary

pytestmark = pytest.mark.django_db
START = utc("2027-01-04 18:00")


def begin(participant):
    form = open_form(participant, "mlhfq", START)
    return save_answers(actor=participant.actor, now=START, assessment=form, answers={"q1": 4}).response


def states(participant, **where):
    return list(participant.assessments.filter(**where).order_by("due_on").values_list("status", "cause"))


def lock(study, now=START):
    lock_study(actor=SYSTEM, now=now, study=study)


def unlock(study, moment):
    unlock_study(actor=SYSTEM, now=utc(moment), study=study, reason="A late paper form")


@pytest.fixture
def study():
    return make_study(visits_and_diary(), now=START)


def test_a_lock_keeps_drafts_as_partial_and_cancels_the_rest(study):
    begun, done = make_participant(study, now=START), make_participant(study, now=START)
    response = begin(begun)
    complete_form(done, "mlhfq", now=START)
    # Each has today's diary open, and 14 more diary days and week 4 ahead.
    assert still_open(study, START) == StillOpen(started=1, unstarted=2, upcoming=30, queries=0, alerts=0)
    lock(study)
    response.refresh_from_db()
    assert (response.status, response.answers.get().value, response.scores.count()) == ("partial", 4, 0)
    assert states(begun, kind="visit") == [("partial", "locked"), ("cancelled", "locked")]
    assert states(done, kind="visit") == [("completed", ""), ("cancelled", "locked")]
    assert states(done, kind="diary") == [("cancelled", "locked")] * 15
    with pytest.raises(NotOpen):
        save_answers(actor=begun.actor, now=START, assessment=response.assessment, answers={"q2": 1})
    with pytest.raises(StudyLocked):
        set_day_one(actor=SYSTEM, now=START, participant=done, on=date(2027, 1, 12))
    assert verify(actor=SYSTEM, now=START).problems == []


def test_a_window_that_had_closed_before_the_lock_is_missed(study):
    participant = make_participant(study, now=START)
    lock(study, utc("2027-01-05 12:00"))
    assert states(participant, kind="diary")[:2] == [("missed", ""), ("cancelled", "locked")]


def test_unlocking_brings_back_what_has_not_closed(study):
    participant = make_participant(study, now=START)
    response = begin(participant)
    lock(study)
    unlock(study, "2027-01-05 17:30")
    assert states(participant, kind="visit") == [("in_progress", ""), ("upcoming", "")]
    assert states(participant, kind="diary")[:3] == [("cancelled", "locked"), ("open", ""), ("upcoming", "")]
    assert complete_form(participant, "mlhfq", now=utc("2027-01-05 17:31")) == response
    assert verify(actor=SYSTEM, now=START).problems == []


def test_an_unscheduled_form_comes_back_too(study):
    participant = make_participant(study, now=START)
    add_unscheduled(
        actor=SYSTEM, now=START, participant=participant, instrument="mlhfq", days_open=7, reason="Admitted"
    )
    lock(study)
    unlock(study, "2027-01-06 12:00")
    assert states(participant, kind="unscheduled") == [("open", "")]


def test_rounds_that_fell_within_the_lock_are_neither_missed_nor_asked_later():
    study = make_study(now=START)
    participant = make_participant(study, now=START)
    lock(study)
    # Rounds open on 4 January, 1 February and 1 March.
    unlock(study, "2027-03-02 12:00")
    complete_form(participant, "mlhfq", now=utc("2027-03-02 13:00"))
    assert list(participant.assessments.order_by("due_on").values_list("label", "status")) == [
        ("Round 1", "cancelled"),
        ("Round 2", "cancelled"),
        ("Round 3", "completed"),
        ("Round 4", "upcoming"),
    ]


def test_only_a_manager_locks_a_live_study_and_unlocks_with_a_reason(study):
    with pytest.raises(NotAllowed):
        lock_study(actor=make_staff(study, site=None).actor, now=START, study=study)
    with pytest.raises(Refused, match="this one is draft"):
        lock(make_study(code="DRAFT", live=False))
    with pytest.raises(Refused, match="not locked"):
        unlock(study, "2027-01-05 12:00")
    by = {"actor": make_staff(study, Role.MANAGER, site=None).actor, "now": START, "study": study}
    lock_study(**by)
    with pytest.raises(Refused, match="Give a reason"):
        unlock_study(**by, reason=" ")
    assert Study.objects.get(pk=study.pk).status == "locked"


@pytest.mark.django_db(transaction=True)
def test_an_answer_being_saved_at_the_moment_of_the_lock_is_kept_as_partial(study):
    participant = make_participant(study, now=START)

    def lock_elsewhere():
        try:
            lock(Study.objects.get(pk=study.pk))
        finally:
            connections.close_all()

    with ThreadPoolExecutor(1) as pool:
        with transaction.atomic():
            begin(participant)
            locking = pool.submit(lock_elsewhere)
            # Lets the lock get as far as it can before the answer is committed.
            wait([locking], timeout=0.5)
        locking.result()
    assert Response.objects.get().status == "partial"
    assert states(participant, visit="start") == [("partial", "locked")]
