import json
import random
from dataclasses import asdict

import numpy as np
import pandas as pd
import pingouin
import pytest

from epro.instruments.answers import InvalidAnswer
from epro.instruments.catalogue import builtin_definition, builtin_ids
from epro.instruments.definition import Definition
from epro.statistics.alpha import cronbach_alpha
from epro.statistics.distribution import distribution
from epro.statistics.retest import retest
from epro.statistics.scales import item_weights, measure
from epro.statistics.statement import Statement
from epro.statistics.validity import known_groups, spearman

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def measured(instrument, rows, **options):
    found = measure(builtin_definition(instrument), rows, **options)
    return {item.key: item for item in found.items}, {scale.name: scale for scale in found.scales}


def forms(**columns):
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def test_a_reversed_item_is_turned_round_before_alpha():
    # q7g counts as 1, 3, 2, 4. Variances 5/3 each and 6 for the sum; r = 0.8.
    items, scales = measured("actg-qol", forms(q7f=[1, 2, 3, 4, None], q7g=[6, 4, 5, 3, 1]))
    energy = scales["energy"]
    assert (energy.alpha.n, energy.alpha.enough_for, energy.distribution.n) == (4, "groups", 5)
    assert (energy.alpha.raw, energy.alpha.standardised) == pytest.approx((8 / 9, 8 / 9))
    assert [item.correlation.r for item in energy.items] == pytest.approx([0.8, 0.8])
    assert (items["q7g"].options[0].counts_as, items["q7f"].missing_share) == (6, 0.2)
    assert "at least 2 items" in scales["thermometer"].alpha.why


def test_a_code_that_is_no_amount_is_neither_missing_nor_a_number():
    rows = forms(q1=[0, 1, 2, 4, 4], q2=[0, 1, 2, 4, 4], q3=[0, 1, 2, 9, None], q6=[0, 1, 2, 4, 4])
    items, scales = measured("hcmsq-v2", rows)
    q3 = items["q3"]
    assert (q3.n, q3.answered, q3.missing, q3.no_amount, q3.missing_share) == (5, 4, 1, 1, 0.2)
    assert asdict(q3.options[-1]) == {"code": 9, "counts_as": None, "count": 1, "share": 0.25}
    sob = scales["sob"]
    assert (sob.alpha.n, sob.alpha.raw, sob.distribution.n, sob.unscored) == (3, pytest.approx(1), 4, 1)


def test_an_item_that_branching_leaves_out_is_not_missing_and_its_stale_answer_is_dropped():
    items, _ = measured("nyha-interview", forms(q1a=[1, 1, 3, None], q1b=[1, None, 0, None]))
    q1b = items["q1b"]
    assert (q1b.n, q1b.missing, q1b.not_asked, q1b.missing_share) == (2, 1, 2, 0.5)
    assert {option.code: option.count for option in q1b.options} == {0: 0, 1: 1}
    assert items["q2b"].missing_share == Statement("Nobody was asked this item.", 0)
    with pytest.raises(InvalidAnswer):
        measured("nyha-interview", [{"q1a": 8}])


def test_floor_ceiling_and_near_the_ends():
    total = builtin_definition("mlhfq").score("total")
    found = distribution(total, [0, 0, 9, 10, 50, 95, 96, 105, None])
    ends = found.floor, found.ceiling, found.near_floor, found.near_ceiling
    assert [(end.count, end.n, end.share) for end in ends] == [
        (2, 8, 0.25),
        (1, 8, 0.125),
        (3, 8, 0.375),
        (2, 8, 0.25),
    ]
    assert (found.mean, found.lower_quartile, found.median, found.upper_quartile) == (45.625, 6.75, 30, 95.25)
    filled = {each.start: each.count for each in found.histogram if each.count}
    assert filled == {0: 2, 5: 1, 10: 1, 50: 1, 95: 2, 100: 1}


def test_a_planted_stray_item_is_the_one_flagged_and_alpha_agrees_with_pingouin():
    generator = np.random.default_rng(3)
    codes = np.clip(np.rint(generator.normal(2.5, 1, (300, 1)) + generator.normal(0, 1, (300, 21))), 0, 5)
    codes[:, 14] = generator.integers(0, 6, 300)
    frame = pd.DataFrame(codes.astype(int), columns=[f"q{number}" for number in range(1, 22)])
    rows = frame.to_dict("records")
    rows[0]["q8"] = None
    total = measured("mlhfq", rows, missing="prorate")[1]["total"]
    complete = frame[1:]
    assert (total.distribution.n, total.alpha.n, total.published_alpha) == (300, 299, (0.91, 0.96))
    assert total.alpha.raw == pytest.approx(pingouin.cronbach_alpha(complete)[0])
    assert total.alpha.standardised == pytest.approx(pingouin.cronbach_alpha(complete / complete.std())[0])
    assert [item.key for item in total.items if item.correlation.flagged] == ["q15"]
    assert total.items[0].correlation.r == pytest.approx(
        complete.q1.corr(complete.drop(columns="q1").sum(axis=1))
    )


def test_a_score_of_scores_pools_its_items_as_their_own_scales_count_them():
    kccq = builtin_definition("kccq-12")
    expected = {item.key: 100 / 6 if item.key in ("q3", "q4") else 25 for item in kccq.items}
    assert item_weights(kccq, kccq.score("overall_summary")) == pytest.approx(expected)
    fields = builtin_definition("hcmsq-v2").model_dump()
    fields["scores"][3].update(minimum=-4, maximum=18)
    fields["scores"][3]["rule"] |= {"scores": ["sob", "tiredness"], "weights": ["1", "-1"]}
    contrast = Definition.model_validate(fields)
    assert item_weights(contrast, contrast.score("total")) == {"q1": 1, "q2": 1, "q3": 1, "q6": 1, "q7": -1}


def test_alpha_without_variance_is_a_statement():
    assert "add up to the same" in cronbach_alpha([[0.1, 0.2], [0.3, 0.0], [0.2, 0.1]]).why
    partly = cronbach_alpha([[1, 2], [2, 2], [3, 2]])
    assert (partly.raw, partly.enough_for, partly.standardised.n) == (pytest.approx(0), "neither", 3)


@pytest.mark.parametrize("instrument", builtin_ids())
def test_no_small_or_degenerate_sample_gives_nan_or_a_warning(instrument):
    definition, generator = builtin_definition(instrument), random.Random(instrument)
    for n in (0, 1, 2, 3, 3, 4, 5, 9):
        offered = {
            item.key: generator.choices([*(item.codes or item.scale), None], k=generator.choice((1, 2, 6)))
            for item in definition.items
            if item.kind != "text"
        }
        rows = [{key: generator.choice(codes) for key, codes in offered.items()} for _ in range(n)]
        found = measure(definition, rows)
        json.dumps(asdict(found), allow_nan=False)
        assert all(item.answered + item.missing + item.not_asked == n for item in found.items)
        for scale in found.scales:
            assert scale.distribution.n + scale.unscored == n
            if scale.distribution.n:
                assert sum(each.count for each in scale.distribution.histogram) == scale.distribution.n


def test_no_small_or_degenerate_pairs_give_nan_or_a_warning():
    generator = random.Random(4)
    pool = [None, 0, 1, 2, 3, 0.3, 0.1 + 0.2, 100 / 3, -5, 1e9, 1e-9, float("nan")]
    for _ in range(600):
        values = generator.sample(pool, generator.randint(1, 4))
        pairs = [tuple(generator.choices(values, k=2)) for _ in range(generator.randint(0, 7))]
        groups = {"a": [pair[0] for pair in pairs], "b": [pair[1] for pair in pairs]}
        for found in (retest(pairs), spearman(pairs), cronbach_alpha(pairs), known_groups(groups)):
            json.dumps(asdict(found), allow_nan=False)
            assert 0 <= found.n <= 2 * len(pairs)
