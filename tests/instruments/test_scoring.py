"""The parts of the engine that the MLHFQ and HCMSQ leave unused, on the shapes of other questionnaires."""

import pytest

from epro.errors import Refused
from epro.instruments.scoring import Result, score

PERCENT = "label: Score, minimum: 0, maximum: 100, higher_is: better"


def test_items_of_different_lengths_are_rescaled_then_averaged_as_in_the_kccq(define):
    definition = define(f"""
        items:
          - {{key: a, topic: A, codes: [1, 2, 3, 4, 5, 6], unscored_codes: [6]}}
          - {{key: b, topic: B, codes: [1, 2, 3, 4, 5, 6, 7]}}
          - {{key: c, topic: C, codes: [1, 2, 3, 4, 5, 6], recode: [{{code: 6, counts_as: 5}}]}}
        scores:
          - {{name: one, {PERCENT}, rule: {{combine: mean, items: [a, b], rescale_items: true, needs: 1}}}}
          - {{name: two, {PERCENT}, rule: {{combine: mean, items: [c], rescale_items: true}}}}
          - {{name: both, {PERCENT}, rule: {{combine: mean, scores: [one, two], needs: 1}}}}
    """)
    # (25 + 50) / 2, then its mean with 100.
    assert list(score(definition, {"a": 2, "b": 4, "c": 6}).values()) == [*map(Result, (37.5, 100, 68.75))]
    assert score(definition, {"a": 6, "b": 2})["both"] == Result(100 / 6)
    assert score(definition, {"a": 6}) == {
        "one": Result(None, "b not answered; a not applicable"),
        "two": Result(None, "c not answered"),
        "both": Result(None, "one, two not scored"),
    }
    assert definition.score("both").worsening(before=60, after=45) == 15


def mixed_scale(cap):
    return f"""
        items:
          - {{key: a, topic: A, codes: [1, 2, 3, 4, 5, 6], reverse: true}}
          - {{key: b, topic: B, codes: [1, 2, 3, 4, 5], reverse: true}}
        scores:
          - {{name: pain, {PERCENT}, rule: {{items: [a, b], needs: 1, rescale_from: [2, 11], cap: {cap}}}}}
    """


@pytest.mark.parametrize(
    ("answers", "expected"),
    [({"a": 2, "b": 3}, 600 / 9), ({"a": 6, "b": 5}, 0), ({"b": 1}, 800 / 9), ({"a": 1}, 100), ({}, None)],
)
def test_reversed_items_are_filled_rescaled_and_capped_as_in_the_actg_survey(define, answers, expected):
    assert score(define(mixed_scale("true")), answers)["pain"].value == expected


def test_a_rule_whose_filled_gaps_could_pass_the_maximum_is_refused(define):
    with pytest.raises(Refused, match=r"can give 111\.111, outside 0 to 100"):
        define(mixed_scale("false"))


def test_true_answers_become_a_percentage_as_in_the_lvd_36(define):
    keys = [f"q{number}" for number in range(1, 37)]
    items = ", ".join(f"{{key: {key}, topic: T, codes: [1, 0]}}" for key in keys)
    definition = define(f"""
        items: [{items}]
        scores: [{{name: total, {PERCENT}, rule: {{items: {keys}, rescale_from: [0, 36]}}}}]
    """)
    assert score(definition, dict.fromkeys(keys, 0) | dict.fromkeys(keys[:9], 1))["total"] == Result(25)


def test_a_visual_scale_is_its_own_score_or_a_weighted_term(define):
    definition = define(f"""
        items:
          - {{key: line, topic: Line, kind: number, minimum: 0, maximum: 100, visual_scale: true}}
          - {{key: a, topic: A, codes: [0, 1, 2, 3, 4, 5]}}
        scores:
          - {{name: line, {PERCENT}, rule: {{items: [line]}}}}
          - {{name: total, {PERCENT}, rule: {{items: [line, a], weights: [0.05, 1]}}}}
    """)
    assert score(definition, {"line": 62, "a": 2}) == {"line": Result(62), "total": Result(5.1)}
    with pytest.raises(Refused, match="whole number from 0 to 100, not 101"):
        score(definition, {"line": 101})


def test_an_answer_left_behind_by_branching_is_not_scored(define):
    definition = define(f"""
        items:
          - {{key: a, topic: A, codes: [0, 1]}}
          - {{key: b, topic: B, codes: [0, 1, 2], ask_if: {{item: a, codes: [1]}}}}
        scores: [{{name: b, {PERCENT}, rule: {{items: [b]}}}}]
    """)
    assert [score(definition, {"a": a, "b": 2})["b"].value for a in (1, 0)] == [2, None]


def test_a_score_built_on_a_prorated_one_is_imputed_too(define):
    definition = define(f"""
        items:
          - {{key: a, topic: A, codes: [0, 1]}}
          - {{key: b, topic: B, codes: [0, 1]}}
          - {{key: c, topic: C, codes: [0, 1]}}
        scores:
          - {{name: part, {PERCENT}, rule: {{items: [a, b, c], prorate: true}}}}
          - {{name: whole, {PERCENT}, rule: {{scores: [part], weights: [1/2]}}}}
    """)
    assert score(definition, {"a": 1, "b": 0}, missing="prorate")["whole"] == Result(0.75, imputed=True)
