from dataclasses import replace
from datetime import timedelta

from epro.analysis.change.deaths import due_since_death
from epro.schedule.anchors import Anchors
from epro.schedule.templates import explorer_hcm, mlhfq_every_four_weeks
from tests.analysis.change.made_up import DAY_ONE, course, subject


def due(protocol, instrument, *, died, today, observed=None, booked=None):
    """`died` and `today` are days after Day 1, which is also the day of enrolment."""
    person = replace(subject(observed or {}), status="died", ended_on=DAY_ONE + timedelta(died))
    anchors = Anchors(DAY_ONE, DAY_ONE, booked or {})
    return due_since_death(person, protocol, instrument, anchors, DAY_ONE + timedelta(today))


def test_a_diary_week_counts_once_it_has_ended():
    assert due(explorer_hcm(), "hcmsq-v2", died=10, today=26) == ["week:treatment:2", "week:treatment:3"]


def test_a_week_follows_its_booked_visit():
    assert due(explorer_hcm(), "hcmsq-v2", died=60, today=72) == ["week:week10:1"]
    assert (
        due(explorer_hcm(), "hcmsq-v2", died=60, today=72, booked={"week10": DAY_ONE + timedelta(80)}) == []
    )


def test_repeats_go_on_from_the_last_one_answered():
    late = replace(course("mlhfq", [[1] * 21])["mlhfq"]["baseline"], on=DAY_ONE + timedelta(5))
    observed = {"mlhfq": {"repeat:mlhfq:1": late}}
    assert due(mlhfq_every_four_weeks(), "mlhfq", died=30, today=60, observed=observed) == ["repeat:mlhfq:2"]
    assert due(mlhfq_every_four_weeks(), "mlhfq", died=30, today=60) == ["repeat:mlhfq:3"]
