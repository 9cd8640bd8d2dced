"""The rules for dating, moving and cancelling events, and what staff are told beforehand."""

from datetime import date, time

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.events import apply_event, cancel_event, move_event, record_event, set_cohort
from epro.conduct.occurrences.orders import EventOrder
from epro.conduct.occurrences.warnings import warnings_for_cohort, warnings_for_event
from epro.conduct.participation import change_status, standing_changes
from epro.conduct.verification import verify
from epro.conduct.windows import advance_windows
from epro.errors import NotAllowed, Refused
from epro.schedule.protocol import Event, Offset, Visit
from epro.schedule.templates import new_protocol
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc
from tests.support.events import KCCQ, clinic_with_appointments, trial_with_events
from tests.support.patient import save_draft

pytestmark = pytest.mark.django_db
LATER = utc("2026-03-20 12:00")


def march(day):
    return date(2026, 3, day)


def by(now=None):
    return {"actor": SYSTEM, "now": now or timezone.now()}


@pytest.fixture
def treated():
    return make_participant(make_study(trial_with_events()), day_one=march(2))


@pytest.fixture
def outpatient():
    return make_participant(make_study(clinic_with_appointments()))


@pytest.fixture
def candidate():
    implant = Event(key="implant", name="Implant", marks="day_one")
    visit = Visit(key="week4", name="Week 4", due=Offset(weeks=4), forms=KCCQ)
    return make_participant(make_study(new_protocol(events=(implant,), visits=(visit,))))


def send(participant, now=None, **order):
    order = EventOrder(**{"event": "appointment"} | order)
    return apply_event(**by(now), participant=participant, order=order).outcome


def warnings(participant, now=None, **order):
    order = EventOrder(**{"event": "appointment"} | order)
    return warnings_for_event(participant, order, now or timezone.now())


def set_status(participant, status, day, now=LATER):
    change_status(**by(now), participant=participant, status=status, on=march(day), reason="Told by phone")


def end_treatment(participant, day, now=LATER, **more):
    return record_event(**by(now), participant=participant, event="eot", on=march(day), **more)


def course(participant):
    return [(each.status, each.on.day) for each in standing_changes(participant)]


def standing(participant):
    return list(participant.occurrences.filter(cancelled_at=None).order_by("on").values_list("on", "at"))


def test_day_one_follows_its_event(candidate):
    implant = record_event(**by(), participant=candidate, event="implant", on=march(10))
    assert (candidate.day_one, candidate.assessments.get().due_on) == (march(10), date(2026, 4, 7))
    with pytest.raises(Refused, match="Give a reason to move Implant"):
        move_event(**by(), occurrence=implant, on=march(12))
    move_event(**by(), occurrence=implant, on=march(12), reason="Theatre full")
    assert candidate.day_one == march(12)
    cancel_event(**by(), occurrence=implant, reason="Wrong person")
    assert (candidate.day_one, candidate.assessments.get().status) == (None, "cancelled")
    assert not verify(**by(LATER)).problems


def test_an_event_is_not_kept_when_its_status_is_refused(treated):
    with pytest.raises(Refused, match="reason"):
        end_treatment(treated, 18, ground="other")
    assert not treated.occurrences.exists()


def test_the_off_treatment_status_follows_its_event(treated):
    ended = end_treatment(treated, 18, ground="adverse_event")
    assert (treated.status, standing_changes(treated).get().ground) == ("off_treatment", "adverse_event")
    move_event(**by(LATER), occurrence=ended, on=march(19), reason="Misread")
    assert course(treated) == [("off_treatment", 19)]
    cancel_event(**by(LATER), occurrence=ended, reason="Wrong person")
    assert (treated.status, course(treated)) == ("active", [])
    assert treated.assessments.get(visit="week4").status == "upcoming"
    assert not verify(**by(LATER)).problems


@pytest.mark.parametrize(("day", "why"), [(21, "in the future"), (1, "before enrolment")])
def test_treatment_cannot_end_on_an_impossible_day(treated, day, why):
    with pytest.raises(Refused, match=why):
        end_treatment(treated, day)


def test_treatment_ends_only_once(treated):
    end_treatment(treated, 18)
    with pytest.raises(Refused, match="already recorded, on 18 Mar 2026"):
        end_treatment(treated, 19, reason="Again")


def test_ending_treatment_resumes_nobody(treated):
    set_status(treated, "paused", 10)
    assert any("paused" in each for each in warnings(treated, LATER, event="eot", on=march(18)))
    end_treatment(treated, 18)
    assert course(treated) == [("paused", 10)]
    set_status(treated, "active", 20)
    assert treated.status == "off_treatment"


def test_a_late_end_of_treatment_does_not_shorten_a_past_pause(treated):
    set_status(treated, "paused", 10)
    set_status(treated, "active", 15)
    ended = end_treatment(treated, 12)
    assert course(treated) == [("paused", 10), ("off_treatment", 15)]
    move_event(**by(LATER), occurrence=ended, on=march(17), reason="Misread")
    assert course(treated) == [("paused", 10), ("active", 15), ("off_treatment", 17)]
    cancel_event(**by(LATER), occurrence=ended, reason="Wrong person")
    assert (treated.status, course(treated)) == ("active", [("paused", 10), ("active", 15)])


def test_a_status_recorded_by_hand_is_neither_doubled_nor_undone(treated):
    set_status(treated, "off_treatment", 17, utc("2026-03-17 12:00"))
    ended = end_treatment(treated, 18, reason="Last dose was a day later")
    assert course(treated) == [("off_treatment", 18)]
    assert "They will stay off treatment" in warnings(treated, LATER, event="eot", cancel=True)[0]
    cancel_event(**by(LATER), occurrence=ended, reason="Not wanted")
    assert treated.status == "off_treatment"


def test_cancelling_an_end_of_treatment_leaves_a_later_death(treated):
    ended = end_treatment(treated, 10)
    set_status(treated, "died", 15)
    cancel_event(**by(LATER), occurrence=ended, reason="Took it to the end")
    assert (treated.status, course(treated)) == ("died", [("died", 15)])


def test_nothing_is_dated_after_the_first_ending(treated):
    set_status(treated, "withdrawn", 10)
    set_status(treated, "died", 15)
    with pytest.raises(Refused, match=r"after participation ended, on 10 Mar 2026 \(Withdrawn\)"):
        record_event(**by(LATER), participant=treated, event="stay", on=march(12))
    stay = record_event(**by(LATER), participant=treated, event="stay", on=march(10))
    assert treated.assessments.get(visit="after_stay").status == "cancelled"
    with pytest.raises(Refused, match="after participation ended"):
        move_event(**by(LATER), occurrence=stay, on=march(11), reason="Misread")


def test_a_reference_makes_a_repeat_harmless(outpatient):
    booking = {"reference": "MRN-77/1", "on": march(10), "at": time(9, 30)}
    assert [send(outpatient, **booking), send(outpatient, **booking)] == ["recorded", "unchanged"]
    moved = booking | {"on": march(12)}
    assert [send(outpatient, **moved), send(outpatient, **moved)] == ["moved", "unchanged"]
    assert standing(outpatient) == [(march(12), time(9, 30))]
    cancelled = [send(outpatient, reference="MRN-77/1", cancel=True) for _ in range(2)]
    assert [*cancelled, send(outpatient, **moved)] == ["cancelled", "unchanged", "unchanged"]
    assert standing(outpatient) == []
    assert not Entry.objects.filter(new__contains="MRN-77").exists()


def test_a_booking_made_by_hand_takes_the_reference_for_its_day(outpatient):
    send(outpatient, on=march(10), at=time(9))
    assert send(outpatient, on=march(10), reference="A") == "unchanged"
    with pytest.raises(Refused, match="already recorded"):
        send(outpatient, on=march(10), reference="B")
    assert send(outpatient, on=march(17), reference="A") == "moved"
    assert standing(outpatient) == [(march(17), None)]


def test_without_a_reference_the_old_date_names_an_appointment(outpatient):
    send(outpatient, on=march(10))
    assert [send(outpatient, was=march(10), on=march(12)) for _ in range(2)] == ["moved", "unchanged"]
    with pytest.raises(Refused, match="no such Appointment"):
        send(outpatient, on=march(10), cancel=True)
    assert [send(outpatient, on=march(12), cancel=True) for _ in range(2)] == ["cancelled", "unchanged"]


def test_cancelling_a_past_appointment_takes_a_reason_to_drop_its_missed_form(outpatient):
    send(outpatient, on=march(10))
    advance_windows(now=LATER)
    with pytest.raises(Refused, match="Give a reason to cancel Appointment of 10 Mar 2026"):
        send(outpatient, LATER, on=march(10), cancel=True)
    send(outpatient, LATER, on=march(10), cancel=True, reason="Wrong person")
    assert outpatient.assessments.get().status == "cancelled"


def test_another_sites_staff_date_nothing(outpatient):
    stranger = make_staff(outpatient.study, site="02").actor
    with pytest.raises(NotAllowed):
        record_event(actor=stranger, now=LATER, participant=outpatient, event="appointment", on=march(25))


def test_an_everyday_booking_gives_no_warning(outpatient):
    assert warnings(outpatient, on=march(10)) == []
    send(outpatient, on=march(10))
    assert warnings(outpatient, on=march(14)) == []
    assert warnings(outpatient, was=march(10), on=march(11)) == []
    assert warnings(outpatient, on=march(10), cancel=True) == []


def test_appointments_whose_windows_overlap_are_warned_of(outpatient):
    send(outpatient, on=march(10))
    assert warnings(outpatient, on=march(13)) == [
        "Appointment on 10 Mar 2026 is so close that the KCCQ-12 would be asked twice over."
    ]


def test_a_wrong_year_is_warned_of(outpatient):
    assert "10 Mar 2028 is 739 days ahead. Check the year." in warnings(outpatient, on=date(2028, 3, 10))


def test_answers_that_a_move_would_leave_stale_are_warned_of(outpatient):
    send(outpatient, on=march(3))
    complete_form(outpatient, "kccq-12")
    stale = "KCCQ-12 at Appointment was answered on 2 Mar 2026, outside the new window."
    assert not any(stale in each for each in warnings(outpatient, was=march(3), on=march(5)))
    assert any(stale in each for each in warnings(outpatient, was=march(3), on=march(6)))


def test_an_end_of_treatment_says_what_it_cancels_and_brings():
    treated = make_participant(make_study(trial_with_events(diary=True)), day_one=march(2))
    assert warnings(treated, LATER, event="eot", on=march(20))[:2] == [
        "These will be cancelled: Week 4 (30 Mar 2026), Month 3 (2 Jun 2026), 9 days of the HCMSQ v2 diary.",
        "These will be asked for: End of treatment visit (20 Mar 2026), Follow-up (27 Mar 2026).",
    ]


def test_leaving_a_cohort_drops_its_visits_after_a_warning(treated):
    set_cohort(**by(), participant=treated, cohort="Extension")
    may = utc("2026-05-10 12:00")
    advance_windows(now=may)
    assert warnings_for_cohort(treated, "Main", may) == ["These will be cancelled: Week 8 (27 Apr 2026)."]
    with pytest.raises(Refused, match="reason"):
        set_cohort(**by(may), participant=treated, cohort="Main")
    set_cohort(**by(may), participant=treated, cohort="Main", reason="Never joined")
    assert treated.assessments.get(visit="week8").status == "cancelled"


def test_a_begun_form_is_asked_afresh_at_the_appointments_new_date(outpatient):
    send(outpatient, on=march(3))
    save_draft(outpatient, "kccq-12", q2=1)
    begun = "KCCQ-12 at Appointment has been begun, and can still be finished until 3 Mar 2026."
    assert begun in warnings(outpatient, was=march(3), on=march(21))
    send(outpatient, was=march(3), on=march(21))
    advance_windows(now=LATER)
    assert list(outpatient.assessments.values_list("due_on", "status")) == [(march(21), "open")]
