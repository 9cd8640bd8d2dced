"""Every built-in score at, and one below, the fewest answers that it needs."""

import pytest

from epro.instruments.catalogue import builtin_definition, builtin_ids
from epro.instruments.scoring import score


def each(keys, code):
    return dict.fromkeys(keys.split(), code)


def numbered(numbers, code):
    return {f"q{number}": code for number in numbers}


# Instrument, score, its items, how many it needs, and the value that any so many of them give.
# KCCQ answers are mid-scale; ACTG answers are the worst, so a gap left unfilled would fall below 0.
CASES = [
    ("kccq-23", "physical_limitation", each("q1a q1b q1c q1d q1e q1f", 3), 3, 50),
    ("kccq-23", "symptom_stability", {"q2": 3}, 1, 50),
    ("kccq-23", "symptom_frequency", {"q3": 3, "q5": 4, "q7": 4, "q9": 3}, 2, 50),
    ("kccq-23", "symptom_burden", each("q4 q6 q8", 3), 1, 50),
    ("kccq-23", "total_symptom", each("q4 q6 q8", 3), 1, 50),
    ("kccq-23", "total_symptom", {"q3": 3, "q5": 4, "q7": 4, "q9": 3}, 2, 50),
    ("kccq-23", "self_efficacy", each("q10 q11", 3), 1, 50),
    ("kccq-23", "quality_of_life", each("q12 q13 q14", 3), 1, 50),
    ("kccq-23", "social_limitation", each("q15a q15b q15c q15d", 3), 2, 50),
    ("kccq-23", "clinical_summary", each("q4 q6 q8", 3), 1, 50),
    ("kccq-23", "clinical_summary", each("q1a q1b q1c q1d q1e q1f", 3), 3, 50),
    ("kccq-23", "overall_summary", each("q4 q6 q8 q12 q13 q14", 3), 1, 50),
    ("kccq-23", "overall_summary", each("q15a q15b q15c q15d", 3), 2, 50),
    ("kccq-12", "physical_limitation", each("q1a q1b q1c", 3), 2, 50),
    ("kccq-12", "symptom_frequency", {"q2": 3, "q3": 4, "q4": 4, "q5": 3}, 2, 50),
    ("kccq-12", "quality_of_life", each("q6 q7", 3), 1, 50),
    ("kccq-12", "social_limitation", each("q8a q8b q8c", 3), 2, 50),
    ("kccq-12", "overall_summary", each("q6 q7", 3), 1, 50),
    ("kccq-12", "overall_summary", each("q8a q8b q8c", 3), 2, 50),
    ("lvd-36", "total", numbered(range(1, 37), 1), 36, 100),
    ("actg-qol", "general_health", {"general": 5, "q8a": 5, "q8b": 1}, 2, 0),
    ("actg-qol", "physical", each("q6a q6b q6c q6d", 1), 2, 0),
    ("actg-qol", "role", each("q1 q4", 1), 1, 0),
    ("actg-qol", "social", {"q3": 5, "q7a": 1}, 1, 0),
    ("actg-qol", "cognitive", each("q7b q7c q7i", 1), 2, 0),
    ("actg-qol", "pain", {"q2": 6, "q5": 5}, 1, 0),
    ("actg-qol", "mental", {"q7d": 6, "q7e": 1, "q7h": 6}, 2, 0),
    ("actg-qol", "energy", {"q7f": 1, "q7g": 6}, 1, 0),
    ("actg-qol", "thermometer", {"thermometer": 0}, 1, 0),
    ("pgis", "severity", {"severity": 0}, 1, 0),
    ("pgic", "change", {"change": 7}, 1, 7),
    ("nyha-class", "class", {"class": 3}, 1, 3),
    ("mlhfq", "total", numbered(range(1, 22), 2), 11, 42),
    ("mlhfq", "physical", numbered([2, 3, 4, 5, 6, 7, 12, 13], 2), 5, 16),
    ("mlhfq", "emotional", numbered(range(17, 22), 2), 3, 10),
    ("mlhfq", "physical_garin", numbered([1, 2, 3, 4, 5, 6, 12, 13], 2), 5, 16),
    ("mlhfq", "social", numbered([8, 9, 10, 15], 2), 3, 8),
    *(
        (id, *case)
        for id in ("hcmsq-v1", "hcmsq-v2")
        for case in [
            ("sob", each("q1 q2 q3 q6", 2), 4, 8),
            ("tiredness", {"q7": 2}, 1, 2),
            ("cv", each("q8 q9 q10", 2), 3, 6),
            ("total", each("q1 q2 q3 q6 q7 q8 q9 q10", 2), 8, 6),
            ("syncope", {"q11": 0}, 1, 0),
        ]
    ),
]
every_case = pytest.mark.parametrize(
    ("id", "name", "answers", "needs", "expected"), CASES, ids=[f"{case[0]}-{case[1]}" for case in CASES]
)


def results(id, name, answers, count):
    """The score from each run of `count` answers, so that every item is both kept and left out."""
    pairs = list(answers.items()) * 2
    forms = [dict(pairs[start : start + count]) for start in range(len(answers))]
    # Only the MLHFQ heeds `prorate`, which is its most lenient rule.
    return [score(builtin_definition(id), form, missing="prorate")[name] for form in forms]


@every_case
def test_a_score_exists_at_its_minimum(id, name, answers, needs, expected):
    assert {result.value for result in results(id, name, answers, needs)} == {expected}


@every_case
def test_a_score_is_empty_with_a_reason_one_below_its_minimum(id, name, answers, needs, expected):
    for result in results(id, name, answers, needs - 1):
        assert result.value is None
        assert result.reason


def test_no_built_in_score_is_left_out():
    built_in = {(id, score.name) for id in builtin_ids() for score in builtin_definition(id).scores}
    assert {case[:2] for case in CASES} == built_in
