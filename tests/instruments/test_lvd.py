import pytest


@pytest.mark.parametrize(("true", "expected"), [(0, 0), (1, 25 / 9), (9, 25), (35, 875 / 9), (36, 100)])
def test_the_total_is_the_percentage_true(scored, true, expected):
    answers = {f"q{number}": int(number <= true) for number in range(1, 37)}
    assert scored("lvd-36", answers) == {"total": expected}
