from datetime import date, time, timedelta

import pytest
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from epro.audit.actors import SYSTEM
from epro.conduct.enrolment import change_time_zone
from epro.conduct.reschedule_warnings import warnings_for_booking, warnings_for_day_one
from epro.conduct.scheduling import book_visit, release_hold, set_day_one
from epro.conduct.windows import advance_windows
from epro.errors import Refused
from epro.responses.assessments.agenda import agenda_of
from epro.responses.entry.answering import save_answers
from epro.responses.scores.results import results_of
from epro.schedule.days import dates_between, time_zones
from epro.schedule.protocol import Offset, Protocol, Visit
from epro.schedule.templates import explorer_hcm, week_visit
from tests.support.builders import complete_form, make_participant, make_study, utc

pytestmark = pytest.mark.django_db
START = utc("2027-01-04 18:00")
BASELINE = Visit(key="baseline", name="Baseline", due=Offset(day=1), forms=("mlhfq",))
AT_VISITS = Protocol(visits=(BASELINE, week_visit(4, ["mlhfq"])))


def day(number):
    return START + timedelta(days=number)


def windows(participant):
    return [
        (each.status, f"{each.opens_locally:%d %b}", f"{each.closes_locally:%d %b}")
        for each in participant.assessments.order_by("due_on")
    ]


def test_a_repeating_form_opens_28_days_after_a_late_answer_with_its_full_window():
    participant = make_participant(make_study(), now=START)
    complete_form(participant, "mlhfq", now=day(6))
    assert windows(participant) == [("completed", "04 Jan", "11 Jan"), ("upcoming", "07 Feb", "14 Feb")]


def test_a_missed_repeating_form_times_the_next_from_its_opening_even_after_an_outage():
    participant = make_participant(make_study(), now=START)
    advance_windows(now=day(57))
    assert windows(participant) == [
        ("missed", "04 Jan", "11 Jan"),
        ("missed", "01 Feb", "08 Feb"),
        ("open", "01 Mar", "08 Mar"),
    ]


@pytest.mark.parametrize(("gaps", "opens"), [({}, "03 Feb"), ({"mlhfq": 21}, "29 Jan")])
def test_a_visits_form_waits_for_the_least_gap_and_closes_as_planned(gaps, opens):
    study = make_study(AT_VISITS.model_copy(update={"least_gap_days": gaps}))
    participant = make_participant(study, now=START, day_one=START.date())
    complete_form(participant, "mlhfq", now=day(2))
    assert windows(participant)[1] == ("upcoming", opens, "05 Feb")


def test_staff_can_release_a_held_form_with_a_reason_and_the_overlap_is_flagged():
    participant = make_participant(make_study(AT_VISITS), now=START, day_one=START.date())
    complete_form(participant, "mlhfq", now=day(2))
    held = participant.assessments.get(held=True)
    assert agenda_of(participant, day(28)).open == []
    with pytest.raises(Refused, match="reason"):
        release_hold(actor=SYSTEM, now=day(28), assessment=held, reason=" ")
    release_hold(actor=SYSTEM, now=day(28), assessment=held, reason="In clinic today")
    complete_form(participant, "mlhfq", now=day(28))
    [results] = results_of(participant, day(28))
    assert [point.overlaps for point in results.headline.points] == [False, True]


def test_a_form_held_past_its_window_is_warned_of_and_missed_with_that_cause():
    participant = make_participant(make_study(AT_VISITS), now=START, day_one=START.date())
    complete_form(participant, "mlhfq", now=START)
    [warning] = warnings_for_booking(participant, "week4", date(2027, 1, 20), START)
    assert "would not open" in warning
    book_visit(actor=SYSTEM, now=START, participant=participant, visit="week4", on=date(2027, 1, 20))
    assert agenda_of(participant, START).next is None
    advance_windows(now=day(20))
    assert participant.assessments.get(status="missed").cause == "spacing"


def test_a_missed_visit_opens_again_when_it_is_rebooked():
    participant = make_participant(make_study(AT_VISITS), now=START, day_one=START.date())
    advance_windows(now=day(40))
    book_visit(actor=SYSTEM, now=day(40), participant=participant, visit="week4", on=date(2027, 2, 15))
    assert windows(participant) == [("missed", "01 Jan", "08 Jan"), ("open", "12 Feb", "19 Feb")]


def test_screening_runs_until_day_one_however_late_it_is_set():
    participant = make_participant(make_study(explorer_hcm()), now=START)
    for number in range(0, 60, 10):
        advance_windows(now=day(number))
    assert [due.assessment.due_on for due in agenda_of(participant, day(59)).open] == [date(2027, 3, 4)]


def test_moving_day_one_moves_the_baseline_and_no_answer():
    participant = make_participant(make_study(explorer_hcm()), now=START, day_one=date(2027, 1, 11))
    for number in range(10):
        complete_form(participant, "hcmsq-v2", now=day(number), q7=4 if number >= 7 else 0)

    def baseline():
        return results_of(participant, day(10))[0].series["tiredness"].baseline.value

    assert baseline() == 0
    with pytest.raises(Refused, match="reason"):
        set_day_one(actor=SYSTEM, now=day(10), participant=participant, on=date(2027, 1, 14))
    set_day_one(
        actor=SYSTEM, now=day(10), participant=participant, on=date(2027, 1, 14), reason="Dose delayed"
    )
    assert baseline() == pytest.approx(12 / 7)
    assert participant.responses.filter(status="completed").count() == 10


def test_a_short_baseline_week_is_warned_of():
    participant = make_participant(make_study(explorer_hcm()), now=START)
    [warning] = warnings_for_day_one(participant, date(2027, 1, 7), START)
    assert "Baseline (31 Dec 2026 to 6 Jan 2027) could have only 3 of the 4 days" in warning
    assert warnings_for_day_one(participant, date(2027, 1, 8), START) == []


def test_a_moved_visit_carries_its_week_and_keeps_the_days_that_fall_in_it():
    participant = make_participant(make_study(explorer_hcm()), now=START, day_one=START.date())
    for number in (63, 64, 65):  # 8 to 10 March; the visit is planned for the 15th.
        complete_form(participant, "hcmsq-v2", now=day(number))
    [broken] = warnings_for_booking(participant, "week10", date(2027, 3, 11), day(65))
    assert "only 3 of the 4" in broken
    [dropped] = warnings_for_booking(participant, "week10", date(2027, 3, 17), day(65))
    assert "no longer count 2" in dropped
    book_visit(actor=SYSTEM, now=day(65), participant=participant, visit="week10", on=date(2027, 3, 17))
    [current] = agenda_of(participant, day(65)).weeks
    assert (current.week.first, current.done) == (date(2027, 3, 10), 1)
    assert [each.state for each in current.days[1:]] == ["not_yet"] * 6


def test_days_dropped_by_a_move_come_back_when_it_is_undone():
    participant = make_participant(make_study(explorer_hcm()), now=START, day_one=START.date())
    week = participant.assessments.filter(due_on__range=(date(2027, 3, 8), date(2027, 3, 14)))
    for on, status in ((date(2027, 3, 29), "cancelled"), (date(2027, 3, 15), "upcoming")):
        book_visit(actor=SYSTEM, now=START, participant=participant, visit="week10", on=on)
        assert [each.status for each in week.all()] == [status] * 7


@pytest.mark.parametrize("hours", [(time(17), time(2)), (time(0), time(0))])
@settings(max_examples=12, suppress_health_check=[HealthCheck.too_slow, HealthCheck.differing_executors])
@given(
    zones=st.tuples(
        *[st.sampled_from(["Pacific/Kiritimati", "Pacific/Pago_Pago"]) | st.sampled_from(time_zones())] * 2
    ),
    moves_after=st.integers(0, 48),
    start=st.sampled_from([utc("2027-03-12 12:00"), utc("2027-03-26 12:00"), utc("2027-10-29 12:00")]),
)
def test_a_move_to_any_zone_neither_loses_nor_doubles_a_diary_day(hours, zones, moves_after, start):
    with transaction.atomic():
        protocol = explorer_hcm().model_copy(update={"diary_opens": hours[0], "diary_closes": hours[1]})
        participant = make_participant(make_study(protocol), now=start, time_zone=zones[0])
        for hour in range(0, 5 * 24, 4):
            now = start + timedelta(hours=hour)
            if hour >= moves_after:
                change_time_zone(actor=SYSTEM, now=now, participant=participant, time_zone=zones[1])
            for due in agenda_of(participant, now).open:
                complete_form(participant, "hcmsq-v2", now=now, assessment=due.assessment)
        answered = sorted(participant.responses.values_list("diary_date", flat=True))
        assert len(answered) >= 4
        assert answered == dates_between(participant.enrolled_on, answered[-1])
        transaction.set_rollback(True)


def test_a_rebooked_visit_sets_its_unfinished_answers_aside():
    participant = make_participant(make_study(AT_VISITS), now=START, day_one=START.date())
    form = participant.assessments.latest("due_on")
    save_answers(actor=participant.actor, now=day(28), assessment=form, answers={"q1": 3})
    advance_windows(now=day(40))
    assert form.responses.get().status == "partial"
    book_visit(
        actor=SYSTEM, now=day(40), participant=participant, visit=form.visit, on=day(42).date(), reason="Ill"
    )
    form.refresh_from_db()
    assert (form.due_on, form.responses.get().status) == (day(42).date(), "expired")
