import numpy as np
import pandas as pd
import pingouin
import pytest

from epro.statistics.alpha import cronbach_alpha
from epro.statistics.retest import icc, retest
from epro.statistics.statement import Statement

# Six targets rated by four judges: Shrout and Fleiss, Psychological Bulletin 1979. Figures from R's psych.
SHROUT_FLEISS = [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]]


def test_the_shrout_and_fleiss_table_gives_its_published_figures():
    found, alpha = icc(SHROUT_FLEISS), cronbach_alpha(SHROUT_FLEISS)
    assert (found.n, found.value) == (6, pytest.approx(0.2897638, abs=1e-7))
    assert found.interval == pytest.approx((0.0188, 0.7611), abs=1e-4)
    assert (alpha.raw, alpha.standardised) == pytest.approx((0.9093155, 0.9269437), abs=1e-7)


def test_a_retest_worked_by_hand():
    # Mean squares: subjects 8, occasions 6, error 0. So ICC = 8 / (8 + 2 * 6 / 3).
    found = retest([(0, 2), (2, 4), (4, 6), (None, 9), (9, None)])
    assert (found.n, found.first_mean, found.second_mean, found.mean_change) == (3, 2, 4, 2)
    assert (found.icc.value, found.sd, found.half_sd, found.sem) == pytest.approx((2 / 3, 2, 1, 2 / 3**0.5))


def test_a_planted_reliability_is_found_and_agrees_with_pingouin():
    random = np.random.default_rng(1)
    scores = random.normal(50, 20, (4000, 1)) + random.normal(0, 10, (4000, 2))
    found = retest(scores.tolist())
    assert found.icc.value == pytest.approx(400 / (400 + 100), abs=0.02)
    assert found.sem == pytest.approx(10, abs=0.7)
    shifted = scores[:25] + np.array([0, 6])
    long = pd.DataFrame(shifted).reset_index().melt("index")
    theirs = pingouin.intraclass_corr(long, "index", "variable", "value").iloc[1]
    ours = icc(shifted.tolist())
    assert ours.value == pytest.approx(theirs["ICC"])
    assert ours.interval == pytest.approx(tuple(theirs.iloc[-1]), abs=0.005)


@pytest.mark.parametrize(
    ("pairs", "figure", "why"),
    [
        ([(1, 2), (3, 4)], lambda found: found, "Too few cases"),
        ([(5, 5)] * 4, lambda found: found.icc, "same score"),
        ([(5, 7)] * 4, lambda found: found.icc, "same score"),
        ([(5, 1), (5, 2), (5, 9)], lambda found: found.sem, "same first score"),
        ([(1, 1), (2, 2), (4, 4)], lambda found: found.icc.interval, "agree exactly"),
        ([(1, 3), (2, 2), (3, 1)], lambda found: found.sem, "negative"),
    ],
)
def test_a_figure_that_cannot_be_had_is_a_statement(pairs, figure, why):
    found = figure(retest(pairs))
    assert isinstance(found, Statement)
    assert why in found.why
    assert found.n == len(pairs)
