import pytest
from hypothesis import given
from hypothesis import strategies as st

from epro.display import scores
from epro.instruments.catalogue import builtin_definition
from epro.responses.scores.results import Series

BREATHLESSNESS = builtin_definition("hcmsq-v2").score("sob")


@pytest.mark.parametrize(
    ("value", "places", "text"),
    [
        (2.25, 1, "2.3"),
        (0.15, 1, "0.2"),
        (2.5, 0, "3"),
        (-2.25, 1, "−2.3"),
        (-0.04, 1, "0.0"),
        (100, 0, "100"),
    ],
)
def test_halves_round_up_and_minus_is_a_true_minus(value, places, text):
    assert scores.number_text(value, places) == text


@pytest.mark.parametrize(
    ("change", "threshold", "words"),
    [
        (-2, 2, "2.0 points better, a meaningful change (2 or more)"),
        (1.96, 2, "1.96 points worse, less than a meaningful change (2 or more)"),
        (2.04, 2.04, "2.04 points worse, a meaningful change (2.04 or more)"),
        (-0.02, None, "0.02 points better"),
        (0, 2, "No change"),
    ],
)
def test_change_is_put_in_words_against_the_threshold(change, threshold, words):
    assert scores.change_in_words(Series(BREATHLESSNESS, threshold, []), change) == words


def test_a_rise_is_better_where_higher_is_better(make_series):
    series = make_series(10, 11, higher_is="better", threshold=None)
    assert scores.change_in_words(series, 1) == "1 point better"
    assert scores.range_text(series.score) == "0 to 105, higher is better"


@given(st.integers(1, 1000), st.floats(-0.06, 0.06), st.sampled_from([1, -1]))
def test_a_displayed_change_reaches_the_threshold_only_if_the_real_one_does(hundredths, offset, sign):
    threshold = hundredths / 100
    change = sign * (threshold + offset)
    shown = float(scores.change_text(Series(BREATHLESSNESS, threshold, []), change).replace("−", "-"))
    assert (abs(shown) >= threshold) == (abs(change) >= threshold)
    assert shown == pytest.approx(change, abs=0.0501)


def test_one_prorated_total_gives_the_whole_series_a_decimal(make_series):
    assert scores.score_text(make_series(42, 63), 42) == "42"
    assert scores.score_text(make_series(42, 44.1), 42) == "42.0"


def test_change_since_last_time_passes_over_gaps_without_drift(make_series):
    before, change = scores.change_since_last(make_series(9, 7 / 3, None, 13 / 3, None))
    assert (before.label, change) == ("Visit 1", 2)
    assert scores.change_since_last(make_series(9, None)) is None
