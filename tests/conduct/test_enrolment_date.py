from datetime import date

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.enrolment_date import correct_enrolment_date
from epro.conduct.participation import change_status
from epro.conduct.scheduling import book_visit, set_day_one
from epro.errors import Refused
from tests.support.builders import complete_form, make_participant, make_study, utc
from tests.support.details import assert_verified
from tests.support.portal import visits_and_diary

FEB_20, FEB_25, MAR_1 = date(2026, 2, 20), date(2026, 2, 25), date(2026, 3, 1)


def enrolled(**settings):
    study = make_study(visits_and_diary().model_copy(update=settings))
    return {
        "actor": SYSTEM,
        "now": timezone.now(),
        "participant": make_participant(study, enrolled_on=FEB_20),
    }


def test_the_schedule_and_the_start_of_screening_follow_a_corrected_date(db):
    by = enrolled(starts_in_screening=True)
    participant = by["participant"]
    with pytest.raises(Refused, match="Give a reason"):
        correct_enrolment_date(**by, on=MAR_1, reason=" ")
    correct_enrolment_date(**by, on=MAR_1, reason="Wrong month")
    start = participant.assessments.get(visit="start")
    assert (start.due_on, start.status, participant.status_changes.get().on) == (MAR_1, "open", MAR_1)
    assert not participant.assessments.filter(status="missed", due_on__lt=MAR_1).exists()
    assert_verified()


@pytest.mark.parametrize(
    ("what", "happen"),
    [
        ("Day 1", lambda by: set_day_one(**by, on=FEB_25)),
        ("a booked visit", lambda by: book_visit(**by, visit="week4", on=FEB_25)),
        ("a change of status", lambda by: change_status(**by, status="paused", on=FEB_25, reason="Away")),
    ],
)
def test_enrolment_is_never_later_than_what_followed_it(db, what, happen):
    by = enrolled()
    happen(by)
    with pytest.raises(Refused, match=f"later than {what}, on 25 Feb 2026"):
        correct_enrolment_date(**by, on=date(2026, 2, 26), reason="Misread")
    correct_enrolment_date(**by, on=FEB_25, reason="Misread")
    assert by["participant"].enrolled_on == FEB_25


def test_enrolment_is_never_later_than_an_answer_or_than_today(db):
    participant = make_participant(make_study(visits_and_diary()))
    complete_form(participant, "mlhfq")
    by = {"actor": SYSTEM, "now": utc("2026-03-04 12:00"), "participant": participant, "reason": "Misread"}
    with pytest.raises(Refused, match="later than an answer, on 2 Mar 2026"):
        correct_enrolment_date(**by, on=date(2026, 3, 3))
    with pytest.raises(Refused, match="in the future"):
        correct_enrolment_date(**by, on=date(2026, 3, 5))
