from datetime import date, timedelta

import pytest

from epro.conduct.windows import advance_windows
from epro.responses.scores.results import results_of
from epro.schedule.templates import explorer_hcm
from tests.support.builders import complete_form, make_participant, make_study, utc

pytestmark = pytest.mark.django_db
START = utc("2027-01-04 18:00")


def day(number):
    return START + timedelta(days=number)


def test_baseline_is_the_last_score_on_or_before_day_one_and_a_missed_form_is_a_gap():
    participant = make_participant(make_study(), now=START, day_one=date(2027, 2, 1))
    for number, every in ((0, 3), (28, 2), (84, 1)):
        advance_windows(now=day(number))
        complete_form(participant, "mlhfq", now=day(number), every=every)
    total = results_of(participant, day(84))[0].headline
    assert [(p.value, p.is_baseline, p.change, p.why_empty) for p in total.points] == [
        (63, False, None, ""),
        (42, True, None, ""),
        (None, False, None, "missed"),
        (21, False, -21, ""),
    ]
    assert (total.direction(-21), total.is_meaningful(-5), total.is_meaningful(4)) == ("better", True, False)


def test_there_is_no_baseline_until_day_one_is_set():
    participant = make_participant(make_study(), now=START)
    complete_form(participant, "mlhfq", now=START)
    assert results_of(participant, START)[0].headline.baseline is None


def test_the_four_of_seven_rule_applies_to_each_score_on_its_own():
    participant = make_participant(make_study(explorer_hcm()), now=START, day_one=date(2027, 1, 11))
    for number, q8 in ((0, 1), (1, 2), (2, 4)):
        complete_form(participant, "hcmsq-v2", now=day(number), q8=q8)
    complete_form(participant, "hcmsq-v2", now=day(6), q2=9, q8=0)
    complete_form(participant, "hcmsq-v2", now=day(7), q11=1)
    advance_windows(now=day(8))
    series = results_of(participant, day(8))[0].series

    def weeks(name):
        return [(p.label, p.value, p.days_used, p.provisional) for p in series[name].points]

    assert weeks("cv") == [("Baseline", 1.75, 4, False), ("Week 1", None, 1, True)]
    assert weeks("sob")[0] == ("Baseline", None, 3, False)
    assert weeks("syncope") == [("Baseline", 0, 4, False), ("Week 1", 1, 1, True)]
