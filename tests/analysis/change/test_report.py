import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from epro.analysis.change.leaving_out import scorer_without
from epro.instruments.catalogue import builtin_definition
from epro.schedule.protocol import Protocol
from tests.analysis.change.made_up import cells, course, report_on, rows, subject


def mlhfq(total):
    return [[min(5, max(0, total - 5 * place)) for place in range(21)]]


def changing(*changes, start=50):
    return [subject(course("mlhfq", mlhfq(start), mlhfq(start + each))) for each in changes]


def test_the_mlhfqs_groups_and_responders_at_their_edges():
    found = report_on("mlhfq", changing(-11, -10, -5, -4, 0, 5, 10, 11))
    assert cells(found, "change_groups", "change", "count") == [
        ("Better by over 10", 1),
        ("Better by 5 to 10", 2),
        ("Better by under 5", 1),
        ("No change", 1),
        ("Worse by under 5", 0),
        ("Worse by 5 to 10", 2),
        ("Worse by over 10", 1),
    ]
    assert cells(found, "responders", "n", "responders", "worse") == [(8, 3, 3)]
    assert "not the trial's statistical analysis" in found.remarks[0].text


def test_stand_in_wording_is_warned_of():
    [person] = changing(-5)
    assert not any("stand-in" in each.text for each in report_on("mlhfq", [person]).remarks)
    forms = person.observed["mlhfq"]
    later = forms["visit:v1"]
    forms["visit:v1"] = replace(later, sheets=(replace(later.sheets[0], stand_in=True),))
    assert any(each.warning and "stand-in" in each.text for each in report_on("mlhfq", [person]).remarks)


def test_the_studys_own_threshold_decides():
    found = report_on("mlhfq", changing(-11, -10, -5), protocol=Protocol(thresholds={"mlhfq": {"total": 10}}))
    assert cells(found, "responders", "responders") == [(2,)]


def test_a_rise_in_the_kccq_is_for_the_better():
    # q6 and q7 are quality of life, where one step is 12.5 points.
    start = [[1] * 12]
    people = [subject(course("kccq-12", start, [[1] * 7 + [q6] + [1] * 4])) for q6 in (1, 2, 3)]
    found = report_on("kccq-12", people, score="quality_of_life")
    assert [label for label, count in cells(found, "change_groups", "change", "count") if count] == [
        "Better by 20 or more",
        "Better by 10 to under 20",
        "No change",
    ]
    assert cells(found, "responders", "responders", "worse") == [(2, 0)]


def test_a_weekly_change_of_exactly_the_threshold_responds_also_when_scored_again():
    def week(*chest_pain):
        return [[0, 0, 0, 0, 0, 0, pain, 0, 0] for pain in chest_pain]

    # As floats, 13/6 - 7/6 is just under 1.
    people = [subject(course("hcmsq-v2", week(3, 2, 2, 2, 2, 2), week(2, 1, 1, 1, 1, 1)))]
    found = report_on("hcmsq-v2", people, score="cv", leave_out="q8")
    assert cells(found, "sensitivity", "mean_change", "responders") == [(-1, 1), (-1.5, 1)]


def test_a_planted_effect_is_found_by_arm_and_against_the_anchor():
    random, people = np.random.default_rng(3), []
    for arm, effect in [("Placebo", 0), ("Drug", -8)] * 300:
        start, change = round(random.normal(55, 8)), round(random.normal(effect, 8))
        rating = int(np.clip(round(4 + change / 8 + random.normal(0, 1)), 1, 7))
        observed = course("mlhfq", mlhfq(start), mlhfq(start + change)) | course("pgic", [], [[rating]])
        people.append(subject(observed, arm))
    found = report_on("mlhfq", people, by_arm=True, control="Placebo")
    _, placebo, drug = cells(found, "change_by_visit", "n", "mean_change", "effect_size", "srm")
    assert placebo == (300, pytest.approx(0, abs=1.2), pytest.approx(0, abs=0.2), pytest.approx(0, abs=0.2))
    assert drug == (300, pytest.approx(-8, abs=1.2), pytest.approx(-1, abs=0.2), pytest.approx(-1, abs=0.2))
    [(arm, c)] = cells(found, "c_statistic", "arm", "c")
    assert (arm, c) == ("Drug", pytest.approx(stats.norm.cdf(2**-0.5), abs=0.04))
    assert cells(found, "anchor_correlation", "n", "usable")[0] == (600, "Yes")
    means = [mean for _, mean in cells(found, "change_by_pgic", "arm", "mean_change")[::3]]
    assert means == sorted(means)

    reversed_ = report_on("mlhfq", people, by_arm=True, control="Drug")
    assert cells(reversed_, "c_statistic", "arm", "c") == [("Placebo", pytest.approx(1 - c))]
    blind = report_on("mlhfq", people).model_dump_json().lower()
    assert not re.search(r"placebo|drug|\barms?\b|control|blind", blind)


@pytest.mark.parametrize(("ratings", "flag"), [((4, 3, 2, 1), "Wrong direction"), ((2, 4, 1, 3), "Too weak")])
def test_an_anchor_that_does_not_follow_the_score_is_not_usable(ratings, flag):
    people = changing(-9, -3, 2, 7)
    for person, rating in zip(people, ratings, strict=True):
        person.observed.update(course("pgic", [], [[rating]]))
    [row] = rows(report_on("mlhfq", people), "anchor_correlation")
    assert (row.cells["usable"], row.flag) == ("No", flag)


def test_leaving_out_an_item_keeps_the_scale():
    answers = {f"q{n}": 2 for n in range(1, 22)}
    without_sex = scorer_without(builtin_definition("mlhfq"), "q10", "strict")
    assert without_sex(answers | {"q10": None})["total"].value == 42
    assert without_sex(answers | {"q10": 5})["total"].value == 42
    assert without_sex(answers | {"q9": None})["total"].value is None
    # Role functioning is two items from 1 to 3, rescaled.
    assert (
        scorer_without(builtin_definition("actg-qol"), "q1", "strict")({"q1": 1, "q4": 3})["role"].value
        == 100
    )


def test_leaving_out_a_scales_only_item_says_so():
    people = [subject(course("hcmsq-v2", [[1] * 9] * 4, [[0] * 9] * 4))]
    found = report_on("hcmsq-v2", people, score="total", leave_out="q7")
    assert cells(found, "sensitivity", "view", "n") == [("Main result", 1), ("Without q7", 0)]
    assert "only item of Tiredness" in found.model_dump_json()


def test_no_baseline_and_no_variance_are_stated():
    [row] = rows(report_on("mlhfq", [subject(course("mlhfq", [], mlhfq(9)))]), "change_by_visit")
    assert (row.cells["observed"], row.cells["n"], row.cells["mean_change"]) == (1, 0, None)
    assert row.statement == "Nobody has both a baseline and a score here."
    [row] = rows(report_on("mlhfq", changing(-3, -3)), "change_by_visit")
    assert (row.cells["mean_change"], row.cells["sd"], row.cells["srm"]) == (-3, 0, None)
    assert row.statement == "Every change is the same. Every baseline is the same."


def test_the_default_visit_is_the_latest_that_is_well_filled():
    people = [subject(course("mlhfq", *[mlhfq(9)] * length)) for length in (4, 3, 3)]
    assert report_on("mlhfq", people, visits=3).about["Visit of main interest"] == "Week 8"


@pytest.mark.parametrize(
    "instrument",
    [
        "mlhfq",
        "hcmsq-v1",
        "hcmsq-v2",
        "kccq-23",
        "kccq-12",
        "lvd-36",
        "actg-qol",
        "nyha-class",
        "pgis",
        "pgic",
    ],
)
def test_every_scored_questionnaire_has_a_report(instrument):
    definition = builtin_definition(instrument)

    def forms(end):
        return [["blank" if item.kind == "text" else item.scale[end] for item in definition.items]] * (
            7 if definition.diary else 1
        )

    people = [subject(course(instrument, forms(a), forms(b)), "Drug") for a, b in [(0, 1), (1, 0), (1, 1)]]
    found = report_on(instrument, people, by_arm=True, control="Placebo")
    key = "change_by_visit" if definition.at_baseline else "score_by_visit"
    assert cells(found, key, "arm", "observed") == [("All", 3), ("Placebo", 0), ("Drug", 3)]
    assert report_on(instrument, []).remarks[-1].text.endswith("(n = 0).")
