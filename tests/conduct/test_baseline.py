"""Which form is the baseline, and what staff are told about it beforehand."""

from dataclasses import replace
from datetime import date

import pytest

from epro.audit.actors import SYSTEM
from epro.conduct.baseline_warnings import baseline_caution
from epro.conduct.reschedule_warnings import warnings_for_anchors, warnings_for_day_one
from epro.conduct.scheduling import book_visit
from epro.responses.models import Alert
from epro.responses.scores.results import results_of
from epro.schedule.protocol import Offset, Protocol, Visit
from epro.studies.questionnaires import definitions_of
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc

pytestmark = pytest.mark.django_db
DAY_ONE = date(2026, 3, 3)
DAY_TWO, WEEK_TWO = utc("2026-03-04 12:00"), utc("2026-03-17 12:00")
KCCQ = ("kccq-12",)
BASELINE = Visit(key="baseline", name="Baseline", due=Offset(), forms=KCCQ)
LATER = Visit(key="week2", name="Week 2", due=Offset(weeks=2), forms=KCCQ)
SCREENING = Visit(key="screening", name="Screening", due=Offset(anchor="enrolment"), days_after=0, forms=KCCQ)


def enrolled(*visits, **settings):
    return make_participant(
        make_study(Protocol(visits=(*visits, BASELINE, LATER), **settings)), day_one=DAY_ONE
    )


def answer(participant, visit, now=None, every=3):
    form = participant.assessments.get(visit=visit)
    complete_form(participant, "kccq-12", now=now, assessment=form, every=every)


def points(participant):
    [results] = results_of(participant, WEEK_TWO)
    return [(each.is_baseline, each.late_baseline, each.change) for each in results.headline.points]


def caution(participant, now, visit="baseline"):
    form = participant.assessments.get(visit=visit)
    return baseline_caution(form, definitions_of(participant.study)["kccq-12"], now)


def test_a_form_answered_on_day_two_is_no_baseline_by_default():
    participant = enrolled()
    answer(participant, "baseline", DAY_TWO)
    answer(participant, "week2", WEEK_TWO)
    assert points(participant) == [(False, False, None), (False, False, None)]


def test_a_late_baseline_stands_in_where_the_protocol_lets_it():
    participant = enrolled(late_baseline_days=1)
    answer(participant, "baseline", DAY_TWO)
    answer(participant, "week2", WEEK_TWO)
    assert points(participant) == [(True, True, None), (False, False, 0)]


def test_a_late_baseline_never_replaces_one_in_time():
    participant = enrolled(SCREENING, late_baseline_days=3)
    answer(participant, "screening")
    answer(participant, "baseline", DAY_TWO)
    assert points(participant) == [(True, False, None), (False, False, 0)]


@pytest.mark.parametrize(("late_days", "alerts"), [(0, 0), (1, 1)])
def test_a_fall_from_a_late_baseline_alerts(late_days, alerts):
    rule = {
        "kind": "change",
        "key": "fall",
        "label": "Fall",
        "score": "overall_summary",
        "than": "baseline",
        "worse_by": 5,
    }
    participant = enrolled(late_baseline_days=late_days, alerts={"kccq-12": [rule]})
    answer(participant, "baseline", DAY_TWO, every=5)
    answer(participant, "week2", WEEK_TWO, every=1)
    assert Alert.objects.count() == alerts


def test_the_page_that_gives_a_form_says_that_it_will_not_count(time_machine, client):
    participant = enrolled()
    time_machine.move_to(DAY_TWO)
    form = participant.assessments.get(visit="baseline")
    client.force_login(make_staff(participant.study))
    page = client.get(f"/studies/TEST/participants/{participant.code}/forms/{form.pk}/")
    assert "answers given now will not be the baseline. KCCQ-12 will have no baseline" in page.text


def test_the_last_day_that_counts_is_given_beforehand():
    assert caution(enrolled(), utc("2026-03-02 18:00")).endswith("only if it is answered by 3 Mar 2026.")


def test_a_late_baseline_is_announced_as_one():
    assert "Answered by 5 Mar 2026, it stands in" in caution(enrolled(late_baseline_days=2), DAY_TWO)


def test_a_baseline_visit_booked_after_day_one_is_still_questioned():
    participant = enrolled()
    book_visit(actor=SYSTEM, now=DAY_TWO, participant=participant, visit="baseline", on=date(2026, 3, 6))
    assert "will not be the baseline" in caution(participant, DAY_TWO)
    assert caution(participant, WEEK_TWO, "week2") == ""


def test_moving_day_one_names_the_forms_that_stop_and_start_being_the_baseline():
    participant = enrolled(SCREENING)
    answer(participant, "screening")
    answer(participant, "baseline", DAY_TWO)
    moved = replace(participant.anchors, day_one=date(2026, 3, 4))
    assert warnings_for_anchors(participant, moved, DAY_TWO)[0] == (
        "KCCQ-12 of 2 Mar 2026 (Screening) would stop being the baseline, "
        "and KCCQ-12 of 4 Mar 2026 (Baseline) would become it."
    )
    assert not any("baseline," in each for each in warnings_for_day_one(participant, moved.day_one, DAY_TWO))
