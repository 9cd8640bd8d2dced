"""Which forms an event brings and cancels."""

from datetime import date

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.events import cancel_event, move_event, record_event, set_cohort
from epro.conduct.participation import change_status
from epro.conduct.windows import advance_windows
from epro.errors import Refused
from epro.responses.entry.transcribing import check_fillable
from tests.support.builders import make_participant, make_study, utc
from tests.support.events import clinic_with_appointments, trial_with_events

pytestmark = pytest.mark.django_db
DAY_ONE = date(2026, 3, 2)


def by(now=None):
    return {"actor": SYSTEM, "now": now or timezone.now()}


def visits(participant):
    forms = participant.assessments.filter(kind="visit")
    return {form.visit: (form.due_on, form.status, form.cause) for form in forms}


def test_an_events_visits_exist_only_once_it_has_a_date():
    participant = make_participant(make_study(trial_with_events()), day_one=DAY_ONE)
    assert {key: on for key, (on, *_) in visits(participant).items()} == {
        "baseline": DAY_ONE,
        "week4": date(2026, 3, 30),
        "month3": date(2026, 6, 2),
    }


def test_a_cohort_selects_its_visits():
    participant = make_participant(make_study(trial_with_events()), day_one=DAY_ONE)
    set_cohort(**by(), participant=participant, cohort="Extension")
    assert visits(participant)["week8"] == (date(2026, 4, 27), "upcoming", "")


def test_a_late_end_of_treatment_excuses_what_was_missed_since_until_it_is_cancelled():
    participant = make_participant(make_study(trial_with_events()), day_one=DAY_ONE)
    later = utc("2026-04-10 12:00")
    advance_windows(now=later)
    ended = record_event(**by(later), participant=participant, event="eot", on=date(2026, 3, 20))
    found = visits(participant)
    assert found["baseline"][1:] == ("missed", "")
    assert found["week4"][1:] == found["month3"][1:] == ("cancelled", "event")
    assert found["follow_up"][0] == date(2026, 3, 27)

    cancel_event(**by(later), occurrence=ended, reason="Wrong person")
    found = visits(participant)
    assert (found["week4"][1:], found["month3"][1:]) == (("missed", ""), ("upcoming", ""))


def test_an_end_of_treatment_that_comes_to_light_after_a_death_excuses_the_visits_between():
    participant = make_participant(make_study(trial_with_events()), day_one=DAY_ONE)
    later = utc("2026-04-10 12:00")
    change_status(
        **by(later), participant=participant, status="died", on=date(2026, 4, 8), ground="unknown_cause"
    )
    ended = record_event(**by(later), participant=participant, event="eot", on=date(2026, 3, 20))
    assert visits(participant)["week4"][1:] == ("cancelled", "event")
    cancel_event(**by(later), occurrence=ended, reason="Wrong person")
    assert visits(participant)["week4"][1:] == ("missed", "")


def test_paper_from_before_an_end_of_treatment_fills_the_form_that_it_cancelled():
    participant = make_participant(make_study(trial_with_events()), day_one=DAY_ONE)
    later = utc("2026-06-10 12:00")
    record_event(**by(later), participant=participant, event="eot", on=date(2026, 3, 31))
    forms = {form.visit: form for form in participant.assessments.filter(cause="event")}
    check_fillable(forms["week4"], later)
    with pytest.raises(Refused, match="was cancelled"):
        check_fillable(forms["month3"], later)


def test_each_appointment_has_its_own_form_which_follows_it():
    participant = make_participant(make_study(clinic_with_appointments()))
    first, second = (
        record_event(**by(), participant=participant, event="appointment", on=date(2026, month, 10))
        for month in (4, 5)
    )
    move_event(**by(), occurrence=second, on=date(2026, 3, 4))
    cancel_event(**by(), occurrence=first, reason="Clinic closed")
    assert list(
        participant.assessments.order_by("occurrence").values_list("occurrence", "due_on", "status")
    ) == [
        (1, date(2026, 4, 10), "cancelled"),
        (2, date(2026, 3, 4), "open"),
    ]
