import numpy as np
import pandas as pd
import pingouin
import pytest

from epro.statistics.validity import known_groups, spearman


def test_spearman_gives_ties_their_mean_rank():
    # Ranks 1, 2.5, 2.5, 4 and 1, 3, 2, 4: 4.5 / sqrt(4.5 * 5).
    found = spearman([(1, 10), (2, 30), (2, 20), (9, 31), (None, 5)])
    assert (found.n, found.rho) == (4, pytest.approx(0.9**0.5))
    assert "same for everyone" in spearman([(1, 0.1 + 0.2), (2, 0.3), (3, 0.3)]).why
    assert spearman([(1, 2), (2, 3)]).n == 2


def test_known_groups_worked_by_hand():
    # Sums of squares: 13.5 between, 4 within. t(2) is 4.3027.
    found = known_groups({"I": [1, 2, 3, None], "II": [], "III": [4, 5, 6]})
    first, empty, last = found.groups
    assert (found.n, first.n, first.mean, first.sd, first.effect_size) == (6, 3, 2, 1, None)
    assert first.interval == pytest.approx((2 - 4.3027 / 3**0.5, 2 + 4.3027 / 3**0.5), abs=1e-4)
    assert (empty.mean.why, last.effect_size) == ("Nobody in this group has the score.", pytest.approx(3))
    anova = found.anova
    assert (anova.f, anova.df_between, anova.df_within, anova.eta_squared) == pytest.approx(
        (13.5, 1, 4, 13.5 / 17.5)
    )


def test_planted_differences_are_found_and_agree_with_pingouin():
    random = np.random.default_rng(2)
    groups = {str(step): random.normal(30 + 5 * step, 10, n) for step, n in enumerate((400, 700, 500))}
    found = known_groups(groups)
    assert [group.effect_size for group in found.groups[1:]] == pytest.approx([0.5, 0.5], abs=0.15)
    assert found.groups[1].effect_size == pytest.approx(pingouin.compute_effsize(groups["1"], groups["0"]))
    long = pd.DataFrame(
        [(name, value) for name in groups for value in groups[name]], columns=["group", "score"]
    )
    f, p, eta_squared = pingouin.anova(long, "score", "group").iloc[0, -3:]
    assert (found.anova.f, found.anova.p, found.anova.eta_squared) == pytest.approx(
        (f, p, eta_squared), abs=0, rel=1e-6
    )


def test_groups_that_cannot_be_compared_say_why():
    assert "Too few" in known_groups({"a": [1, 2, 3], "b": [4]}).anova.why
    flat = known_groups({"a": [0.1] * 3, "b": [0.7] * 3})
    assert "do not vary" in flat.anova.why
    assert "do not vary" in flat.groups[1].effect_size.why
