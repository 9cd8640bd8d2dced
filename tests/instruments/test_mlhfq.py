from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from epro.errors import Refused
from epro.instruments.catalogue import builtin_definition
from epro.instruments.scoring import Result, score

SCALES = {
    "total": range(1, 22),
    "physical": [2, 3, 4, 5, 6, 7, 12, 13],
    "emotional": [17, 18, 19, 20, 21],
    "physical_garin": [1, 2, 3, 4, 5, 6, 12, 13],
    "social": [8, 9, 10, 15],
}


def form(codes, without=()):
    return {f"q{number}": code for number, code in enumerate(codes, 1) if number not in without}


MIXED = [1, 2, 3, 4, 5, 0, 2, 2, 3, 4, 5, 0, 1, 2, 3, 4, 5, 0, 1, 2, 3]


@pytest.mark.parametrize(
    ("codes", "expected"),
    [([0] * 21, [0, 0, 0, 0, 0]), ([5] * 21, [105, 40, 25, 40, 20]), (MIXED, [52, 17, 11, 16, 12])],
)
def test_a_complete_form_gives_the_five_sums_in_order(mlhfq, codes, expected):
    assert list(score(mlhfq, form(codes)).items()) == list(zip(SCALES, map(Result, expected), strict=True))


def test_a_gap_empties_only_the_scores_that_need_it(mlhfq):
    results = score(mlhfq, form(MIXED, without=[8]) | {"q10": None})
    assert results["total"] == results["social"] == Result(None, "q8, q10 not answered")
    assert results["physical"] == Result(17)


def test_an_empty_form_is_not_scored_as_zero(mlhfq):
    assert score(mlhfq, {}, missing="prorate")["total"] == Result(None, "21 items not answered")


def test_prorating_marks_only_the_scores_that_it_filled(mlhfq):
    results = score(mlhfq, form(MIXED, without=[8]), missing="prorate")
    assert results["total"] == Result(52.5, imputed=True)  # 50 / 20 * 21
    assert results["social"] == Result(40 / 3, imputed=True)
    assert results["physical"] == Result(17)


@pytest.mark.parametrize(
    ("name", "without", "expected"),
    [
        ("total", range(1, 11), 42),
        ("total", range(1, 12), None),
        ("physical", [2, 3, 4], 16),
        ("physical", [2, 3, 4, 5], None),
        ("social", [8, 10], None),
    ],
)
def test_prorating_needs_fewer_than_half_missing(mlhfq, name, without, expected):
    assert score(mlhfq, form([2] * 21, without), missing="prorate")[name].value == expected


@given(st.lists(st.sampled_from([0, 1, 2, 3, 4, 5, None]), min_size=21, max_size=21))
def test_prorating_agrees_with_the_formula_to_the_last_bit(codes):
    results = score(builtin_definition("mlhfq"), form(codes), missing="prorate")
    for name, numbers in SCALES.items():
        given = [codes[number - 1] for number in numbers if codes[number - 1] is not None]
        enough = 2 * len(given) > len(numbers)
        expected = float(Fraction(sum(given), len(given)) * len(numbers)) if enough else None
        assert results[name].value == expected


@pytest.mark.parametrize("value", [6, -1, 2.5, "3"])
def test_an_invalid_code_is_refused_not_scored(mlhfq, value):
    with pytest.raises(Refused, match="q4 must be one of 0, 1, 2, 3, 4, 5"):
        score(mlhfq, form(MIXED) | {"q4": value})


def test_an_unknown_missing_rule_is_refused(mlhfq):
    with pytest.raises(Refused, match="strict or prorate"):
        score(mlhfq, form(MIXED), missing="zero")


@pytest.mark.parametrize(
    ("before", "after", "fires"),
    [(30, 41, True), (30, 40, False), (41, 30, False), (None, 90, False), (70 / 3, 100 / 3, False)],
)
def test_the_alert_needs_more_than_ten_points(mlhfq, before, after, fires):
    assert mlhfq.alerts[0].fires(mlhfq.score("total"), before=before, after=after) is fires
