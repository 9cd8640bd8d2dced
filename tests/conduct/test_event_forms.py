"""Which forms an event brings and cancels."""

from datetime import date

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.events import cancel_event, move_event, record_event, set_cohort
from epro.conduct.participation import change_status
from epro.conduct.scheduling import clear_day_one, set_day_one
from epro.conduct.verification import verify
from epro.conduct.windows import advance_windows
from epro.errors import Refused
from epro.responses.entry.transcribing import check_fillable
from tests.support.builders import complete_form, make_participant, make_study, utc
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


def owed(participant):
    forms = (
        participant.assessments.exclude(status="cancelled")
        .filter(instrument="kccq-12")
        .order_by("due_on", "pk")
    )
    return list(forms.values_list("label", "status"))


def answered_appointment():
    participant = make_participant(make_study(clinic_with_appointments()))
    booked = record_event(**by(), participant=participant, event="appointment", on=date(2026, 3, 4))
    complete_form(participant, "kccq-12", every=3)
    return participant, booked


def test_an_appointment_put_off_for_a_week_keeps_its_answers():
    participant, booked = answered_appointment()
    move_event(**by(), occurrence=booked, on=date(2026, 3, 11))
    assert owed(participant) == [("Appointment", "completed")]


def test_an_appointment_put_off_for_months_is_asked_again_until_it_moves_back():
    participant, booked = answered_appointment()
    move_event(**by(), occurrence=booked, on=date(2026, 6, 4))
    assert owed(participant) == [("Unscheduled", "completed"), ("Appointment", "upcoming")]
    move_event(**by(), occurrence=booked, on=date(2026, 3, 4))
    assert owed(participant) == [("Appointment", "completed")]
    assert verify(**by()).problems == []


def test_an_appointment_that_is_cancelled_and_booked_again_takes_its_answers_back():
    participant, booked = answered_appointment()
    cancel_event(**by(), occurrence=booked, reason="A slip")
    assert owed(participant) == [("Unscheduled", "completed")]
    record_event(**by(), participant=participant, event="appointment", on=date(2026, 3, 3))
    assert owed(participant) == [("Appointment", "completed")]
    assert participant.assessments.get().occurrence == 2


def test_answers_to_an_end_of_treatment_on_the_wrong_person_do_not_stand_in_for_the_real_one():
    participant = make_participant(make_study(trial_with_events()), day_one=DAY_ONE)
    wrong = record_event(**by(), participant=participant, event="eot", on=DAY_ONE)
    complete_form(participant, "kccq-12", every=3)
    cancel_event(**by(), occurrence=wrong, reason="Wrong person")
    record_event(**by(utc("2026-03-20 12:00")), participant=participant, event="eot", on=date(2026, 3, 20))
    assert owed(participant)[-2:] == [("Unscheduled", "completed"), ("End of treatment visit", "open")]


def test_a_baseline_is_asked_again_after_a_day_one_on_the_wrong_person():
    participant = make_participant(make_study(trial_with_events()), day_one=DAY_ONE)
    complete_form(participant, "kccq-12", every=3)
    clear_day_one(**by(), participant=participant, reason="Wrong person")
    set_day_one(**by(), participant=participant, on=date(2026, 4, 13))
    assert owed(participant)[:2] == [("Unscheduled", "completed"), ("Baseline", "upcoming")]


def test_an_event_recorded_after_a_withdrawal_takes_paper_and_opens_nothing():
    participant = make_participant(make_study(trial_with_events()), day_one=DAY_ONE)
    later = utc("2026-03-11 12:00")
    change_status(
        **by(later), participant=participant, status="withdrawn", on=date(2026, 3, 11), ground="own_wish"
    )
    ended = record_event(**by(later), participant=participant, event="eot", on=date(2026, 3, 10))
    assert visits(participant)["eot_visit"] == (date(2026, 3, 10), "cancelled", "ended")
    check_fillable(participant.assessments.get(visit="eot_visit"), later)
    cancel_event(**by(later), occurrence=ended, reason="Wrong person")
    assert visits(participant)["eot_visit"][1:] == ("cancelled", "rescheduled")
