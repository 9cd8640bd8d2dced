from datetime import date, timedelta

import pytest

from epro.analysis.anchors import PGIS, level_at, paired
from epro.analysis.observations import Observation, observe
from epro.audit.actors import SYSTEM
from epro.conduct.windows import advance_windows
from epro.schedule.protocol import DiaryPeriod, Offset, Protocol, Repeat, Visit
from epro.studies.models import Role
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc
from tests.support.graded_trial import NOW, graded_trial

DAY_ONE = utc("2026-02-09T19:00")


def day(offset):
    return DAY_ONE + timedelta(days=offset)


@pytest.mark.django_db
def test_weeks_visits_and_repeats_line_up():
    def diary(key, name, first, last):
        return DiaryPeriod(key=key, name=name, instrument="hcmsq-v2", first=first, last=last)

    protocol = Protocol(
        visits=(Visit(key="week1", name="Visit 1", due=Offset(day=8), forms=("pgis",)),),
        diaries=(
            diary("screening", "Screening", Offset(anchor="enrolment"), Offset(day=-1)),
            diary("run", "Week 1", Offset(anchor="week1", day=-7), Offset(anchor="week1", day=-1)),
        ),
        repeats=(Repeat(key="life", name="Round", instrument="mlhfq"),),
    )
    study = make_study(protocol, now=day(-4))
    participant = make_participant(study, now=day(-4), day_one=DAY_ONE.date())
    complete_form(participant, "mlhfq", now=day(-4), every=2)
    for offset, tiredness in zip(range(-4, 4), [1, 2, 3, 4, 1, 1, 1, 1], strict=True):
        advance_windows(now=day(offset))
        complete_form(participant, "hcmsq-v2", now=day(offset), q7=tiredness)
    [running] = observe(SYSTEM, day(3), study).subjects
    assert list(running.observed["hcmsq-v2"]) == ["baseline"]
    advance_windows(now=day(7))
    complete_form(participant, "pgis", now=day(7), every=3)
    advance_windows(now=day(32))

    observed = observe(make_staff(study, Role.MONITOR).actor, day(32), study)
    [subject] = observed.subjects
    assert (subject.site, subject.country, subject.arm) == ("01", "GBR", None)
    keys = {name: [each.key for each in occasions] for name, occasions in observed.occasions.items()}
    assert keys == {
        "hcmsq-v2": ["baseline", "week:screening:1", "week:run:1"],
        "mlhfq": ["baseline", "repeat:life:1", "repeat:life:2"],
        "pgis": ["baseline", "visit:week1"],
    }
    week = subject.at("hcmsq-v2", "week:run:1")
    assert subject.baseline("hcmsq-v2", "tiredness") == 2.5
    assert week.change["tiredness"] == -1.5
    assert [sheet.answers["q7"] for sheet in week.sheets] == [1, 1, 1, 1]
    assert (week.visit, level_at(subject, week, PGIS)) == ("week1", 3)
    assert level_at(subject, subject.at("hcmsq-v2", "baseline"), PGIS) is None
    assert subject.baseline("mlhfq", "total") == 42
    assert subject.at("mlhfq", "repeat:life:2").sheets == ()


def test_the_same_visit_comes_before_the_nearest_within_a_week():
    def at(days, visit=""):
        return Observation("", date(2026, 1, 20) + timedelta(days=days), visit, (), {"class": 1}, {})

    mine = at(0, "week4")
    assert paired(mine, [at(0), at(12, "week4")]) == at(12, "week4")
    assert paired(mine, [at(2), at(-2), at(5)]) == at(-2)
    assert paired(mine, [at(7)]) == at(7)
    assert paired(mine, [at(8), at(-8)]) is None


@pytest.mark.django_db
def test_only_decided_central_classes_are_observed(time_machine):
    time_machine.move_to(utc(NOW))
    study = graded_trial().study
    [subject] = observe(make_staff(study, Role.SPONSOR, site=None).actor, utc(NOW), study).subjects
    assert [(each.visit, each.scores["class"]) for each in subject.central] == [("baseline", 3), ("week4", 2)]
