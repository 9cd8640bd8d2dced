import pytest

from epro.errors import Refused
from epro.instruments.catalogue import builtin_definition
from epro.instruments.scoring import Result, score
from epro.instruments.weekly import WeeklyResult, weekly_scores

DAY = {"q1": 1, "q2": 2, "q3": 5, "q6": 4, "q7": 3, "q8": 1, "q9": 2, "q10": 3, "q11": 0}


def values(definition, answers, **options):
    return {name: result.value for name, result in score(definition, answers, **options).items()}


def test_a_day_gives_the_domains_and_their_weighted_total(hcmsq):
    assert values(hcmsq, DAY) == {"sob": 12, "tiredness": 3, "cv": 6, "total": 8, "syncope": 0}


def test_the_worst_day_reaches_each_maximum(hcmsq):
    worst = dict.fromkeys(DAY, 4) | {"q2": 5, "q3": 5, "q11": 1}
    assert values(hcmsq, worst) == {"sob": 18, "tiredness": 4, "cv": 12, "total": 12.5, "syncope": 1}


def test_version_two_drops_two_items_that_were_never_scored():
    first, second = builtin_definition("hcmsq-v1"), builtin_definition("hcmsq-v2")
    assert [item.key for item in second.items] == list(DAY)
    assert tuple(item for item in first.items if item.key not in ("q4", "q5")) == second.items
    assert (first.scores, first.alerts) == (second.scores, second.alerts)
    assert score(first, DAY | {"q4": 5, "q5": 4}) == score(second, DAY)


@pytest.mark.parametrize("moderate", [2, 9])
def test_not_trying_light_activity_empties_breathlessness_and_the_total(hcmsq, moderate):
    results = score(hcmsq, DAY | {"q2": 9, "q3": moderate})
    assert results["sob"] == Result(None, "q2 not applicable")
    assert results["total"] == Result(None, "sob not scored")
    assert results["cv"] == Result(6)


def test_not_trying_moderate_activity_takes_the_mean_of_the_others(hcmsq):
    results = score(hcmsq, DAY | {"q3": 9})
    assert results["sob"] == Result(28 / 3)  # 7 + 7/3
    assert results["total"] == Result(22 / 3)  # 7/3 + 3 + 2


@pytest.mark.parametrize("change", [{"q3": None}, {"q3": 9, "q1": None}])
def test_a_blank_is_never_filled_in_even_when_prorating(hcmsq, change):
    assert values(hcmsq, DAY | change, missing="prorate")["sob"] is None


def test_each_weekly_score_counts_its_own_days(hcmsq):
    days = [values(hcmsq, DAY | change) for change in ({}, {"q8": 2}, {"q8": 3}, {"q2": 9})]
    week = weekly_scores(hcmsq, days)
    assert week["cv"] == WeeklyResult(6.75, 4)
    assert week["sob"] == week["total"] == WeeklyResult(None, 3, "3 of 7 days scored; needs 4")


@pytest.mark.parametrize(
    ("days", "value", "used"),
    [([1], 1, 1), ([0, 0, 0, None], None, 3), ([0] * 4, 0, 4), ([0] * 5 + [1, 1], 1, 7), ([], None, 0)],
)
def test_one_faint_marks_the_week_but_none_needs_four_days(hcmsq, days, value, used):
    result = weekly_scores(hcmsq, [{"syncope": day} for day in days])["syncope"]
    assert (result.value, result.days_used) == (value, used)


def test_a_weekly_mean_of_thirds_is_exact(hcmsq):
    days = [{"sob": 5 / 3}] * 7
    assert weekly_scores(hcmsq, days)["sob"].value == 5 / 3


def test_a_rise_of_exactly_two_alerts_although_floats_make_it_less(hcmsq):
    before, after = 7 / 3, 13 / 3
    assert after - before < 2
    assert hcmsq.alerts[2].fires(hcmsq.score("sob"), before=before, after=after)
    assert not hcmsq.alerts[2].fires(hcmsq.score("sob"), before=before, after=4.25)


def test_fainting_and_severe_chest_pain_alert_staff_and_warn_the_patient(hcmsq):
    alerting = {
        (alert.item, code)
        for alert in hcmsq.alerts[:2]
        for code in (*hcmsq.item(alert.item).codes, None)
        if alert.fires(hcmsq.item(alert.item), code)
    }
    urgent = {(item.key, code) for item in hcmsq.items for code in item.urgent_codes}
    assert alerting == urgent == {("q9", 3), ("q9", 4), ("q11", 1)}


def test_did_not_try_is_not_a_high_answer(hcmsq):
    alert = hcmsq.alerts[1].model_copy(update={"item": "q2"})
    assert [alert.fires(hcmsq.item("q2"), code) for code in (5, 9)] == [True, False]


def test_eight_days_are_not_a_week(hcmsq):
    with pytest.raises(Refused, match="at most 7"):
        weekly_scores(hcmsq, [{}] * 8)


def test_only_a_diary_has_weeks(mlhfq):
    with pytest.raises(Refused, match="not a diary"):
        weekly_scores(mlhfq, [])
