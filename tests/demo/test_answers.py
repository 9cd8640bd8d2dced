from random import Random
from statistics import mean

import pytest

from epro.demo.answers import plausible_answers
from epro.instruments.catalogue import builtin_definition
from epro.instruments.definition import Definition
from epro.instruments.scoring import score

WELLBEING = Definition.model_validate(
    {
        "format": 1,
        "id": "wellbeing",
        "version": 1,
        **dict.fromkeys(["name", "short_name", "owner", "reference"], "Synthetic"),
        "respondent": "patient",
        "modes": ["home"],
        "minutes": 1,
        "items": [
            {"key": "energy", "topic": "Energy", "codes": [1, 2, 3]},
            {"key": "pain", "topic": "Pain", "kind": "number", "minimum": 0, "maximum": 10, "reverse": True},
            {"key": "why", "topic": "Why", "kind": "text", "ask_if": {"item": "energy", "codes": [1]}},
        ],
        "scores": [
            {
                "name": "total",
                "label": "Total",
                "minimum": 1,
                "maximum": 13,
                "higher_is": "better",
                "rule": {"items": ["energy", "pain"]},
            }
        ],
    }
)


@pytest.mark.parametrize("instrument", ["mlhfq", "hcmsq-v1", "hcmsq-v2"])
@pytest.mark.parametrize("severity", [0.25, 0.65])
def test_the_headline_score_lies_as_far_up_its_range_as_the_severity(instrument, severity):
    definition, chance = builtin_definition(instrument), Random(1)
    headline = definition.score(definition.headline)
    forms = [plausible_answers(definition, severity, chance) for _ in range(40)]
    average = mean(score(definition, form)[headline.name].value for form in forms)
    assert average / headline.maximum == pytest.approx(severity, abs=0.07)


@pytest.mark.parametrize(
    ("instrument", "expected"), [("kccq-23", 70), ("kccq-12", 70), ("actg-qol", 70), ("lvd-36", 30)]
)
def test_someone_mildly_ill_scores_towards_the_better_end(instrument, expected):
    definition, chance = builtin_definition(instrument), Random(1)
    forms = [plausible_answers(definition, 0.3, chance) for _ in range(20)]
    average = mean(score(definition, form)[definition.headline].value for form in forms)
    assert average == pytest.approx(expected, abs=7)


def test_direction_reversal_and_branching_come_from_the_definition():
    # Far past either end, so that chance plays no part.
    assert plausible_answers(WELLBEING, -1, Random(1)) == {"energy": 3, "pain": 0}
    assert plausible_answers(WELLBEING, 2, Random(1)) == {"energy": 1, "pain": 10, "why": "Synthetic answer"}


def test_fainting_and_severe_chest_pain_appear_only_when_asked_for():
    diary = builtin_definition("hcmsq-v2")
    worst = plausible_answers(diary, 2, Random(1))
    urgent = plausible_answers(diary, 0, Random(1), urgent=True)
    assert (worst["q9"], worst["q11"]) == (2, 0)
    assert (urgent["q9"], urgent["q11"]) == (3, 1)
