import numpy as np
import pingouin
import pytest
from scipy import stats

from epro.statistics import change
from epro.statistics.change_groups import change_groups
from epro.statistics.statement import Statement


def test_a_hand_worked_change():
    changes, baselines = [-2, -4, -6], [10, 20, 30]
    mean = change.mean(changes)
    # t(0.975, 2) is 4.303, and the standard error is 2 / sqrt(3).
    assert (mean.n, mean.value, mean.interval) == (3, -4, pytest.approx((-8.968, 0.968), abs=1e-3))
    assert change.deviation(changes) == 2
    assert change.effect_size(changes, baselines) == pytest.approx(-0.4)
    assert change.standardised_response_mean(changes) == pytest.approx(-2)


def test_a_share_has_the_interval_that_newcombe_published():
    # Statistics in Medicine 1998; 17: 857-72, method 3.
    assert change.share(81, 263).interval == pytest.approx((0.2553, 0.3662), abs=5e-5)
    assert change.share(0, 20).interval == pytest.approx((0, 0.1611), abs=5e-5)


def test_the_cumulative_curve_steps_once_for_a_tie():
    assert change.cumulative([3, -1, 0, -1]) == ([-1, 0, 3], [0.5, 0.75, 1])
    assert change.cumulative([]) == ([], [])


def test_the_c_statistic_counts_a_tie_as_half():
    # The treated beat 1/2, 5/6 and all of the controls, who beat none, 1/6 and 1/2 of them.
    found = change.c_statistic([2, 3, 4], [1, 2, 3])
    error = (2 * (7 / 108) / 3) ** 0.5
    assert (found.n, found.value) == (6, pytest.approx(7 / 9))
    assert found.interval == pytest.approx((7 / 9 - 1.959964 * error, 1))


def test_agreement_with_other_libraries_on_tied_data():
    random = np.random.default_rng(1)
    treated, controls = random.integers(0, 12, 70).tolist(), random.integers(0, 9, 70).tolist()
    assert change.c_statistic(treated, controls).value == pytest.approx(
        pingouin.compute_effsize(treated, controls, eftype="CLES")
    )
    assert change.mean(treated).interval == pytest.approx(
        tuple(stats.ttest_1samp(treated, 0).confidence_interval())
    )
    assert change.standardised_response_mean(treated) == pytest.approx(pingouin.compute_effsize(treated, 0))
    ranks = np.corrcoef(stats.rankdata(treated), stats.rankdata(controls))[0, 1]
    assert change.anchor_correlation(treated, controls).rho == pytest.approx(ranks)


def test_the_interval_of_c_covers_a_planted_effect():
    random, truth = np.random.default_rng(2), stats.norm.cdf(0.5 / 2**0.5)
    trials = [
        change.c_statistic(random.normal(0.5, 1, 80).tolist(), random.normal(0, 1, 50).tolist())
        for _ in range(300)
    ]
    assert 0.91 < np.mean([each.interval[0] < truth < each.interval[1] for each in trials]) < 0.98


@pytest.mark.parametrize(
    ("found", "why", "n"),
    [
        (change.mean([]), "Nobody", 0),
        (change.share(0, 0), "Nobody", 0),
        (change.mean([1]).interval, "too few", 1),
        (change.standardised_response_mean([0.1] * 3), "Every change is the same", 3),
        (change.effect_size([1, 2], [5, 5]), "Every baseline is the same", 2),
        (change.anchor_correlation([1, 2], [1, 2]), "at least 3", 2),
        (change.anchor_correlation([1, 2, 3], [4, 4, 4]), "Every rating is the same", 3),
        (change.c_statistic([1], []), "Both arms", 1),
        (change.c_statistic([1], [0, 2]).interval, "2 participants in each", 3),
        (change.c_statistic([1, 1], [1, 1]).interval, "every pair", 4),
    ],
)
def test_a_figure_that_cannot_be_had_is_a_statement(found, why, n):
    assert isinstance(found, Statement)
    assert why in found.why
    assert found.n == n


def test_groups_whose_middle_band_holds_both_its_ends():
    groups = change_groups([10.5, 10, 5, 4.9, 0, 0, -1, -10, -11], [5, 10], top_is_over=True)
    assert list(groups.items()) == [
        ("Better by over 10", 1),
        ("Better by 5 to 10", 2),
        ("Better by under 5", 1),
        ("No change", 2),
        ("Worse by under 5", 1),
        ("Worse by 5 to 10", 1),
        ("Worse by over 10", 1),
    ]


def test_groups_that_start_at_each_cut_point():
    groups = change_groups([20, 10, 19.9, -5], [5, 10, 20], top_is_over=False)
    assert {label: count for label, count in groups.items() if count} == {
        "Better by 20 or more": 1,
        "Better by 10 to under 20": 2,
        "Worse by 5 to under 10": 1,
    }


def test_groups_without_cut_points():
    assert change_groups([1, 2, -1], [], top_is_over=False) == {"Better": 2, "No change": 0, "Worse": 1}
