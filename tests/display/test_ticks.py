import pytest

from epro.display.ticks import round_step, ticks_between


@pytest.mark.parametrize(
    ("span", "most_steps", "step"),
    [(100, 5, 20), (105, 5, 50), (105, 6, 20), (100, 2.4, 50), (3, 6, 0.5), (7, 1, 10), (0.1 + 0.2, 3, 0.1)],
)
def test_the_step_is_the_smallest_round_one_that_fits(span, most_steps, step):
    assert round_step(span, most_steps) == step


@pytest.mark.parametrize(
    ("low", "high", "step", "ticks"),
    [(0, 105, 50, [0, 50, 100]), (-3, 3, 2, [-2, 0, 2]), (0.1, 0.3, 0.1, [0.1, 0.2, 0.3]), (1, 4, 5, [])],
)
def test_ticks_are_the_exact_multiples_inside_the_range(low, high, step, ticks):
    assert ticks_between(low, high, step) == ticks
