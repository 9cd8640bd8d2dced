import pytest

from epro.conduct.course.starting import end_screening
from epro.conduct.events import cancel_event, move_event, record_event
from epro.conduct.scheduling import clear_day_one, set_day_one
from epro.conduct.tick import tick
from epro.conduct.verification import verify
from epro.errors import Refused
from epro.studies.changes import changing_study
from epro.studies.links import link_url
from epro.studies.setup import store_protocol
from tests.support.builders import make_participant, make_study, utc
from tests.support.course import BY, START, change, correct, diarist, history, march, undo
from tests.support.events import clinic_with_appointments, trial_with_events

pytestmark = pytest.mark.django_db


@pytest.fixture
def screened():
    return diarist(starts_in_screening=True)


def day_one(participant, day):
    if day:
        set_day_one(**BY, participant=participant, on=march(day), reason="Moved")
    else:
        clear_day_one(**BY, participant=participant, reason="Wrong person")


def test_without_the_setting_day_one_changes_no_status():
    participant = diarist()
    day_one(participant, 5)
    assert history(participant) == []


def test_someone_enrolled_on_their_day_one_is_active_at_once():
    assert history(diarist(starts_in_screening=True, day_one=march(2))) == [("screening", 2), ("active", 2)]


def test_the_status_follows_day_one_wherever_it_moves(screened):
    for day, after in [(5, [("active", 5)]), (7, [("active", 7)]), (12, []), (10, [("active", 10)]), (0, [])]:
        day_one(screened, day)
        assert history(screened) == [("screening", 2), *after]
    assert verify(**BY).problems == []


def test_a_day_one_set_ahead_takes_effect_at_their_own_midnight(screened):
    far_west = make_participant(screened.study, site="02", now=START, day_one=march(12))
    day_one(screened, 12)
    end_screening(now=utc("2026-03-11 23:59"))
    assert history(screened) == [("screening", 2)]
    tick(now=utc("2026-03-12 00:01"))
    assert (history(screened)[-1], history(far_west)[-1]) == (("active", 12), ("screening", 2))


def test_a_return_from_a_pause_is_to_screening_until_day_one(screened):
    change(screened, "paused", 4, "in_hospital")
    change(screened, "active", 6, "able_again")
    paused = [("screening", 2), ("paused", 4)]
    assert history(screened) == [*paused, ("screening", 6)]
    day_one(screened, 5)
    assert history(screened) == [*paused, ("active", 6)]
    day_one(screened, 8)
    assert history(screened) == [*paused, ("screening", 6), ("active", 8)]
    undo(screened)
    assert history(screened) == paused


def test_day_one_brings_nobody_back_from_an_ending(screened):
    change(screened, "withdrawn", 8)
    day_one(screened, 5)
    assert (history(screened)[-1], link_url(screened)) == (("withdrawn", 8), None)
    undo(screened)
    assert history(screened) == [("screening", 2), ("active", 5)]


def test_undoing_an_ending_after_day_one_was_cleared_returns_to_screening(screened):
    day_one(screened, 5)
    change(screened, "died", 8)
    day_one(screened, 0)
    undo(screened)
    assert history(screened) == [("screening", 2)]


def test_what_day_one_recorded_is_not_changed_by_hand(screened):
    with pytest.raises(Refused, match="set Day 1 instead"):
        change(screened, "active", 5)
    day_one(screened, 5)
    with pytest.raises(Refused, match="no change to undo"):
        undo(screened)
    with pytest.raises(Refused, match="Change that date instead"):
        correct(screened.status_changes.get(status="active"), 6)


def test_staff_end_screening_once_an_amendment_has_dropped_day_one():
    study = make_study(clinic_with_appointments(uses_day_one=True, starts_in_screening=True), now=START)
    participant = make_participant(study, now=START)
    with changing_study(study, **BY) as trail:
        store_protocol(trail, study, clinic_with_appointments())
    change(participant, "active", 4, "eligible")
    change(participant, "paused", 5)
    change(participant, "active", 6)
    assert history(participant)[-1] == ("active", 6)


def test_someone_off_treatment_answers_and_returns_to_being_off_treatment():
    participant = diarist()
    off = change(participant, "off_treatment", 4, "adverse_event")
    assert link_url(participant)
    change(participant, "lost", 5)
    change(participant, "active", 7, "found_again")
    assert history(participant) == [("off_treatment", 4), ("lost", 5), ("off_treatment", 7)]
    undo(participant, change=off)
    assert history(participant) == [("lost", 5), ("active", 7)]


@pytest.fixture
def treated():
    return make_participant(make_study(trial_with_events(), now=START), now=START, day_one=march(2))


def test_a_status_that_an_event_gave_is_not_parted_from_it_by_hand(treated):
    event = record_event(**BY, participant=treated, event="eot", on=march(5))
    off = treated.status_changes.get()
    for attempt in (lambda: undo(treated), lambda: correct(off, 6)):
        with pytest.raises(Refused, match="Move or cancel that event"):
            attempt()
    correct(off, 5, ground="adverse_event")
    move_event(**BY, occurrence=event, on=march(6), reason="Misread")
    assert history(treated) == [("off_treatment", 6)]


def test_an_end_of_treatment_during_a_pause_shows_on_return(treated):
    change(treated, "paused", 4)
    event = record_event(**BY, participant=treated, event="eot", on=march(5))
    change(treated, "active", 7)
    assert history(treated) == [("paused", 4), ("off_treatment", 7)]
    cancel_event(**BY, occurrence=event, reason="Wrong person")
    assert history(treated) == [("paused", 4), ("active", 7)]
