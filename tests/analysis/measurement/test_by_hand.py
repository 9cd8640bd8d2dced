from math import sqrt

import pytest

from epro.analysis.measurement import check, describe, findings
from epro.audit.actors import SYSTEM
from epro.errors import NotAllowed, Refused
from epro.studies.models import Role
from tests.analysis.measurement.reading import parts, row_of, said
from tests.analysis.measurement.trial import LATER, PROTOCOL, small_trial
from tests.support.builders import make_staff, make_study

pytestmark = pytest.mark.django_db


def report(study, actor=SYSTEM, progress=lambda done, total: None, **parameters):
    return findings(actor, LATER, study, {"instrument": "mlhfq"} | parameters, progress)


def cells(found, table, *keys, **where):
    return [row_of(found, table, **where).cells[key] for key in keys]


def test_figures_worked_by_hand():
    study, told = small_trial(), []
    found = report(study, progress=lambda *step: told.append(step))
    assert told == sorted(told)
    assert told[-1] == (5, 5)
    assert found.about["Participants"] == "4 analysed, of 5 enrolled; 1 missed this occasion"
    assert not any(each.code in found.model_dump_json() for each in study.participants.all())

    assert cells(found, "options", "n", "code_0", "code_4", item="q1") == [4, 0, 0.25]
    against = row_of(found, "item_correlations", scale="Total", item="q8")
    assert (against.cells["r"], against.flag) == (pytest.approx(-1), "Under 0.4")
    sd = 19 * sqrt(5 / 3)
    assert cells(found, "distribution", "n", "mean", "sd", scale="Total") == pytest.approx([4, 52.5, sd])
    # 21 items of one variance, whose sum has 19² times that variance.
    alpha = pytest.approx(21 / 20 * (1 - 21 / 361))
    assert cells(found, "alpha", "alpha", "published", scale="Total") == [alpha, "0.91 to 0.96"]
    assert "Under 0.4: q8 in Total" in said(found)
    assert "Under 0.7: Social (Garin model)" in said(found)
    assert "4 of 4 forms were given in stand-in wording" in said(found)
    assert "(n = 4), the" in said(found)

    # Mean squares: 4000/3 between participants, 0 between occasions and 10/3 of error.
    icc = 3990 / 4005
    expected = [4, icc, sd * sqrt(1 - icc), sd / 2]
    assert cells(found, "retest", "n", "icc", "sem", "half_sd", scale="Total") == pytest.approx(expected)
    assert "median of 28 days apart" in said(found)

    assert cells(found, "correlations_pgis", "n", "rho", scale="Total") == pytest.approx([4, 2 / sqrt(5)])
    assert "correlations_pgic" not in parts(found, "table")
    severe = cells(found, "by_pgis", "n", "mean", "d", scale="Total", group="Severe")
    assert severe == pytest.approx([2, 71.5, sqrt(8)])
    assert cells(found, "anova_pgis", "f", "eta_squared", scale="Total") == pytest.approx([8, 0.8])

    pair = {"retest_first": "baseline", "retest_second": "visit:week4"}
    assert cells(report(study, stable="pgis", **pair), "retest", "n", "first_mean", scale="Total") == [3, 43]
    too_few = row_of(report(study, stable="pgic", **pair), "retest", scale="Total")
    assert too_few.cells["n"] == 2
    assert "Too few" in too_few.statement
    itself = report(study, retest_first="baseline", retest_second="visit:start")
    assert cells(itself, "retest", "n", scale="Total") == [0]
    assert cells(report(study, occasion="visit:week4"), "distribution", "highest", scale="Total") == [84]
    assert report(study, instrument="pgic").about["Occasion"] == "Each participant’s first"

    monitor = make_staff(study, Role.MONITOR, site="02").actor
    own = report(study, monitor)
    assert own.about["Sites"] == "02"
    assert cells(own, "distribution", "n", "mean", scale="Total") == [1, 81]
    assert cells(report(study, sites=["01"]), "distribution", "n", "mean", scale="Total") == [3, 43]
    with pytest.raises(Refused, match=r"no site “01” that you may report on\. Choose from: 02\."):
        report(study, monitor, sites=["01"])
    with pytest.raises(NotAllowed):
        report(study, make_staff(study, Role.GRADER, site=None).actor)


def test_an_empty_study_says_so_and_bad_options_are_refused():
    study = make_study(PROTOCOL)
    found = report(study)
    assert not found.sections
    assert "Nobody has a completed MLHFQ" in said(found)
    asked = {"instrument": "MLHFQ", "occasion": "visit:week4", "sites": ["01"]}
    assert describe(study, asked) == "Measurement report: MLHFQ, Week 4, site 01"
    for options, why in [
        ({"instrument": "kccq-12"}, "no questionnaire “kccq-12”"),
        ({"occasion": "visit:week9"}, "no occasion “visit:week9”"),
        ({"retest_first": "baseline"}, "both occasions"),
        ({"retest_first": "baseline", "retest_second": "baseline"}, "two different"),
        ({"instrument": "pgis", "stable": "pgis"}, "its own retest"),
        ({"dif_by": "arm"}, "“dif_by” is not valid"),
        ({"by_arm": True}, "“by_arm” is not valid"),
    ]:
        with pytest.raises(Refused, match=why):
            check(SYSTEM, LATER, study, {"instrument": "mlhfq"} | options)
