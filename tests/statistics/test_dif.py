import json
import math
from dataclasses import asdict

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chi2
from statsmodels.miscmodels.ordinal_model import OrderedModel

from epro.statistics import dif_models
from epro.statistics.dif import item_dif
from epro.statistics.statement import Statement

pytestmark = pytest.mark.filterwarnings("error")


def simulated(n=600, *, shift=0.0, slope=1.5, cuts=(-1.5, 0, 1.5), names="AB"):
    """Answers from an ordinal logistic model. The last group has its own shift and slope."""
    random = np.random.default_rng(7)
    trait, groups = random.normal(size=n), np.resize(list(names), n)
    latent = np.where(groups == names[-1], slope * trait + shift, 1.5 * trait) + random.logistic(size=n)
    return np.digitize(latent, cuts), 50 + 10 * trait, groups


def designs(scores, groups):
    score = ((scores - 50) / 10)[:, None]
    members = (groups[:, None] == np.unique(groups)[:-1]).astype(float)
    return [score, np.hstack([score, members]), np.hstack([score, members, members * score])]


def assert_matches(found, fits, df):
    null, n = fits[0].llnull, found.n
    likelihoods = [null, *(fit.llf for fit in fits)]
    r_squared = [(1 - math.exp(2 * (null - each) / n)) / (1 - math.exp(2 * null / n)) for each in likelihoods]
    steps = [(found.score, 0, 1, 1), (found.group, 1, 2, df), (found.interaction, 2, 3, df)]
    for step, smaller, larger, freedom in [*steps, (found.overall, 1, 3, 2 * df)]:
        statistic = 2 * (likelihoods[larger] - likelihoods[smaller])
        assert (step.chi_squared, step.df) == (pytest.approx(statistic, abs=1e-5), freedom)
        assert step.p == pytest.approx(chi2.sf(statistic, freedom), rel=1e-4)
        assert step.r_squared == pytest.approx(r_squared[larger], abs=1e-7)
        assert step.gain == pytest.approx(r_squared[larger] - r_squared[smaller], abs=1e-7)


def test_figures_equal_those_of_the_plain_ordered_model():
    values, scores, groups = simulated(300, shift=0.6, slope=1.0, names="ABC")
    models = [OrderedModel(values, each, distr="logit") for each in designs(scores, groups)]
    fits = [model.fit(method="bfgs", gtol=1e-7, disp=False) for model in models]
    assert_matches(item_dif(values, scores, groups), fits, df=2)


def test_a_binary_item_equals_logistic_regression():
    values, scores, groups = simulated(shift=0.5, cuts=[0])
    fits = [sm.Logit(values, sm.add_constant(each)).fit(disp=False) for each in designs(scores, groups)]
    assert_matches(item_dif(values, scores, groups), fits, df=1)


def test_exact_derivatives_equal_the_numeric_ones():
    values, scores, groups = simulated(100)
    design, params = designs(scores, groups)[2], np.array([0.7, -0.3, 0.2, -1.0, 0.4, -0.2])
    exact, plain = dif_models.OrderedLogit(values, design), OrderedModel(values, design, distr="logit")
    assert exact.score(params) == pytest.approx(plain.score(params), abs=1e-5)
    assert exact.hessian(params) == pytest.approx(plain.hessian(params), abs=1e-3)


@pytest.mark.parametrize(
    ("planted", "kind"), [({}, None), ({"shift": 1.2}, "uniform"), ({"slope": 0.3}, "non-uniform")]
)
def test_planted_differences_are_flagged_by_kind(planted, kind):
    found = item_dif(*simulated(**planted))
    assert (found.flagged, found.kind) == (kind is not None, kind)
    assert (found.n, found.groups, found.notes) == (600, {"A": 300, "B": 300}, ())


def test_a_flag_needs_both_significance_and_size():
    slight = item_dif(*simulated(4000, shift=0.3))
    assert (slight.overall.p < 0.05, slight.overall.gain > 0.02, slight.flagged) == (True, False, False)
    chance = item_dif(*simulated(80, names="ABCD"))
    assert (chance.overall.p < 0.05, chance.overall.gain > 0.02, chance.flagged) == (False, True, False)
    assert chance.notes == ("The groups average fewer than 50 cases, so the p values are rough.",)


def test_unused_options_and_the_scores_unit_and_direction_change_nothing():
    values, scores, groups = simulated(shift=1)
    recoded = item_dif(np.array([0, 1, 4, 5])[values], -1000 * scores, groups)
    assert asdict(recoded.overall) == pytest.approx(asdict(item_dif(values, scores, groups).overall))


def test_incomplete_cases_and_unusable_groups_are_left_out():
    values, scores, groups = simulated()
    extra = [(None, 50, "A"), (1, math.nan, "A"), (1, 50, ""), (1, 50, None)]
    extra += [(each % 4, 40 + each, "Small") for each in range(9)]
    extra += [(each % 4, 50, "Flat") for each in range(10)]
    found = item_dif(*zip(*zip(values, scores, groups, strict=True), *extra, strict=True))
    assert (found.n, found.left_out) == (600, {"Small": 9, "Flat": 10})
    assert found.overall == item_dif(values, scores, groups).overall
    assert found.notes == (
        "Left out, with fewer than 10 cases: Small.",
        "Left out, as every score is the same: Flat.",
    )


def test_a_group_that_always_gives_the_lowest_answer_is_flagged_with_a_caution():
    values, scores, groups = simulated(shift=-50, names="ABC")
    found = item_dif(values, scores, groups)
    assert found.kind == "uniform"
    assert found.notes == ("The models predict the answers of C exactly, so the p values are rough.",)
    # In the limit C adds nothing to the likelihood, so the interaction is that of A and B.
    rest = item_dif(values, scores, np.where(groups == "C", "", groups))
    assert found.interaction.chi_squared == pytest.approx(rest.interaction.chi_squared, abs=1e-4)


def test_a_rare_answer_brings_a_caution():
    values, scores, groups = simulated(cuts=[4.8])
    caution = f"All but {values.sum()} of the answers are the same, so the p values are rough."
    assert caution in item_dif(values, scores, groups).notes


def test_what_cannot_be_fitted_gives_a_statement():
    values, scores, groups = simulated(1010)
    for arguments, why in [
        ((values, scores, ["A"] * 1010), "Fewer than 2 groups"),
        ((values, [5] * 1010, groups), "scores that vary"),
        ((values, scores, [str(each % 101) for each in range(1010)]), "at most 100"),
        (([2] * 1010, scores, groups), "Every answer is the same"),
        ((values, 100 - 25 * values, groups), "this item alone"),
        ((scores.round(1), scores, groups), "at most 101"),
        ((scores < 50, scores, groups), "The score sorts"),
        ((groups == "A", scores, groups), "The group and the score together"),
    ]:
        found = item_dif(*arguments)
        assert (why in found.why, found.n) == (True, 1010), found
    assert item_dif([], [], []).n == 0


def test_a_fit_that_stops_short_gives_a_statement(monkeypatch):
    monkeypatch.setattr(dif_models, "MOST_ITERATIONS", 1)
    assert item_dif(*simulated()) == Statement("The models did not converge.", 600)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 2)), min_size=30, max_size=45))
def test_awkward_small_samples_never_give_nan_or_a_warning(cases):
    groups = np.resize(list("ABC"), len(cases)).tolist()
    found = item_dif([value for value, _ in cases], [sum(case) for case in cases], groups)
    json.dumps(asdict(found), allow_nan=False)
    if not isinstance(found, Statement):
        assert 0 <= found.score.r_squared <= found.group.r_squared <= found.interaction.r_squared <= 1


@pytest.mark.parametrize(("shift", "highest"), [(1.5, "B"), (-1.5, "A"), (0, None)])
def test_uniform_dif_names_the_group_that_answers_higher(shift, highest):
    assert item_dif(*simulated(shift=shift)).highest == highest
