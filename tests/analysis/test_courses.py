"""The reports on studies with events, cohorts, late baselines, or no Day 1."""

from datetime import date

import pytest

from epro.analysis import change, measurement
from epro.analysis.measurement.choices import Choices
from epro.analysis.measurement.sample import sample_of
from epro.analysis.observations import observe
from epro.analysis.occasions import occasions_of
from epro.audit.actors import SYSTEM
from epro.conduct.events import record_event
from epro.conduct.participation import change_status
from epro.conduct.windows import advance_windows
from epro.schedule.protocol import DiaryPeriod, Offset
from tests.analysis.change.made_up import cells
from tests.support.builders import make_participant, make_study, utc
from tests.support.clinic import make_clinic, patient_with, scoring
from tests.support.courses import NOW, eventful_trial, on, until_the_cut
from tests.support.events import trial_with_events

pytestmark = pytest.mark.django_db
LEFT_OUT = (
    "Left out of every figure, because they never took part: "
    "enrolled in error (n = 1), screen failure (n = 1)."
)


def made(report, study, now=NOW, **asked):
    return report.findings(SYSTEM, now, study, {"instrument": "kccq-12", **asked}, lambda done, total: None)


def remarks(found):
    return [each.text for each in found.remarks]


def test_a_trial_with_events():
    study = eventful_trial().study
    found = made(change, study, visit="visit:week4", leave_out="q2")

    # At week 4 the changes are 50, 50 and -50, from baselines of 50, 0 and 100.
    assert cells(found, "change_by_visit", "visit", "expected", "n", "baseline_mean", "mean_change") == [
        ("Week 4", 3, 3, 50, pytest.approx(50 / 3)),
        ("End of treatment visit", 1, 1, 50, 0),
        ("After a stay, time 1", 1, 1, 50, -50),
        ("After a stay, time 2", 1, 1, 50, 50),
    ]
    assert cells(found, "sensitivity", "n", "differing") == [(3, 0), (3, 0)]
    assert cells(found, "change_by_subgroup", "subgroup", "n", "mean_change") == [
        *(("Cohort: Main", 2, 0), ("Cohort: Extension", 1, 50)),
        *(("Sex: Female", 1, 50), ("Sex: Male", 1, 50), ("Sex: not recorded", 1, -50)),
        *(("Age: Up to 69.75", 1, 50), ("Age: Over 69.75", 1, 50), ("Age: not recorded", 1, -50)),
    ]
    assert LEFT_OUT in remarks(found)
    assert "Baseline answered after Day 1, as the protocol allows: 1 of 3." in remarks(found)

    found = made(measurement, study, dif_by="detail_sex")
    assert found.about["Participants"].startswith("3 analysed, of 3 enrolled")
    assert cells(found, "by_cohort", "group", "n", "mean")[:2] == [("Main", 2, 50), ("Extension", 1, 50)]
    assert found.sections[-1].title == "Differential item functioning by Sex"
    baselines = sample_of(observe(SYSTEM, NOW, study), Choices(instrument="kccq-12", occasion="baseline"))
    # Ada is at site 02 now, but gave her baseline at site 01.
    assert [each.given_at[0] for each in baselines.cases] == ["02", "01", "01"]
    assert LEFT_OUT in remarks(found)


def test_a_death_is_not_counted_at_a_visit_of_another_cohort():
    trial = until_the_cut()
    for person in (trial.ada, trial.bo):
        change_status(**on("04-01"), participant=person, status="died", on=date(2026, 4, 1), reason="Told")
    found = made(change, trial.study, utc("2026-05-10 12:00"), visit="visit:week8")
    # Only Ada, with a baseline of 50 and a last score of 100, would have had week 8.
    assert cells(found, "sensitivity", "view", "n", "mean_change")[-2:] == [
        ("Deaths carried forward", 1, 50),
        ("Deaths as worst score", 1, -50),
    ]


def test_a_clinic_counts_from_each_first_score():
    clinic = make_clinic()
    patient_with(clinic, {"2026-01-05": scoring(0), "2026-02-02": scoring(50), "2026-03-02": scoring(100)})
    patient_with(clinic, {"2026-01-12": None, "2026-02-09": scoring(100), "2026-03-09": scoring(50)})
    advance_windows(now=NOW)

    found = made(change, clinic, leave_out="q2")
    rows = cells(found, "change_by_visit", "visit", "expected", "n", "mean_change")
    assert [(visit[-6:], *rest) for visit, *rest in rows] == [("time 2", 1, 1, 50), ("time 3", 2, 2, 25)]
    assert cells(found, "sensitivity", "n", "differing") == [(2, 0), (2, 0)]
    assert any("first score serves as their baseline" in each for each in remarks(found))
    assert made(measurement, clinic).about["Participants"].startswith("2 analysed")


def test_a_diary_that_runs_until_an_event_offers_the_weeks_that_were_reached():
    daily = DiaryPeriod(
        key="on", name="Week", instrument="hcmsq-v2", first=Offset(), last=Offset(anchor="eot")
    )
    study = make_study(trial_with_events(diaries=(daily,)), now=on("03-02")["now"])
    person = make_participant(study, now=on("03-02")["now"], day_one=date(2026, 3, 2))
    record_event(**on("03-12"), participant=person, event="eot", on=date(2026, 3, 12))
    advance_windows(now=NOW)
    assert [each.key for each in occasions_of(study, "hcmsq-v2")] == ["baseline", "week:on:1", "week:on:2"]
