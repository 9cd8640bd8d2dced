import pytest
from statsmodels.stats.inter_rater import cohens_kappa
from statsmodels.stats.proportion import proportion_confint

from epro.errors import Refused
from epro.statistics.agreement import agreement_in, agreement_of, between_raters
from epro.statistics.statement import Statement

# Kubo et al., J Card Fail 2004: the counts row by row, the agreement in per cent, and the weighted kappa.
PUBLISHED = {
    "site, grader 1": ([[15, 7, 1, 0], [3, 27, 12, 1], [0, 5, 26, 8], [0, 0, 4, 7]], 65, 0.63),
    "site, grader 2": ([[18, 5, 0, 0], [11, 19, 10, 3], [2, 6, 23, 8], [0, 1, 4, 6]], 57, 0.55),
    "site, grader 3": ([[13, 8, 2, 0], [2, 27, 11, 3], [0, 3, 22, 14], [0, 0, 5, 6]], 59, 0.56),
    "graders 1, 2": ([[17, 1, 0, 0], [13, 23, 3, 0], [1, 7, 31, 4], [0, 0, 3, 13]], 72, 0.74),
    "graders 2, 3": ([[15, 15, 1, 0], [0, 22, 8, 1], [0, 1, 30, 6], [0, 0, 1, 16]], 72, 0.73),
    "graders 1, 3": ([[14, 4, 0, 0], [1, 31, 7, 0], [0, 3, 31, 9], [0, 0, 2, 14]], 78, 0.78),
}


@pytest.mark.parametrize(("counts", "percent", "kappa"), PUBLISHED.values(), ids=PUBLISHED)
def test_published_tables_give_their_published_figures(counts, percent, kappa):
    found = agreement_in(counts)
    assert (found.n, round(100 * found.exact), round(found.kappa, 2)) == (116, percent, kappa)
    assert found.kappa == pytest.approx(cohens_kappa(counts, wt="linear").kappa)
    same = sum(counts[each][each] for each in range(4))
    assert (found.exact_low, found.exact_high) == pytest.approx(proportion_confint(same, 116))


def test_bias_is_positive_when_the_second_rating_is_higher():
    # 7 + 1 + 12 + 1 + 8 above the diagonal, and 3 + 5 + 4 below it.
    assert agreement_in(PUBLISHED["site, grader 1"][0]).bias == pytest.approx((29 - 12) / 116)
    assert agreement_of([(4, 1), (2, 2)]).bias == -0.5


def test_an_unused_class_keeps_its_row_and_its_distance():
    found = agreement_of([(1, 1), (1, 2), (2, 4), (4, 4)])
    assert found.counts == ((1, 1, 0, 0), (0, 0, 0, 1), (0, 0, 0, 0), (0, 0, 0, 1))
    # They are 3 classes apart in all, and by chance (2 * 7 + 5 + 5) / 4 = 6.
    assert found.kappa == 0.5


def test_the_interval_stays_between_0_and_1():
    assert agreement_of([(1, 1), (2, 2), (3, 4)]).exact_high == 1
    assert agreement_of([(1, 1), (2, 3), (3, 4)]).exact_low == 0


def test_too_few_cases_or_one_class_give_a_statement():
    assert agreement_of([]) == Statement("Fewer than 2 cases have both ratings.", 0)
    assert agreement_of([(1, 2)]).n == 1
    found = agreement_of([(2, 2)] * 5)
    assert found.exact == 1
    assert found.kappa == Statement("Every rating is the same class, so there is no kappa.", 5)


def test_a_rating_that_is_no_class_is_refused():
    with pytest.raises(Refused, match="not 5"):
        agreement_of([(1, 1), (2, 5)])


def test_raters_are_compared_on_the_cases_that_they_share():
    found = between_raters({"A": {"x": 1, "y": 2, "z": 3}, "B": {"y": 3, "z": 3}, "C": {"x": 1}})
    assert [(each.rows, each.columns, each.result.n) for each in found] == [
        ("A", "B", 2),
        ("A", "C", 1),
        ("B", "C", 0),
    ]
    assert found[0].result.bias == 0.5
