"""The example definitions in the docs, with their wording sheets."""

import csv
from pathlib import Path

import pytest

from epro.instruments.answers import asked_items
from epro.instruments.parsing import parse_definition
from epro.instruments.wording import Wording, check_texts, wording_keys

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"


def example(name):
    return parse_definition((EXAMPLES / f"{name}.yaml").read_text(encoding="utf-8"))


def texts(name):
    with (EXAMPLES / f"{name}-wording.csv").open(encoding="utf-8-sig", newline="") as sheet:
        return {row["key"]: row["new text"] for row in csv.DictReader(sheet)}


def numbered(*codes):
    return {f"q{number}": code for number, code in enumerate(codes, 1)}


@pytest.mark.parametrize("name", ["chfq-shaped", "qlq-shf-shaped"])
def test_the_wording_sheet_fits_its_definition(name):
    check_texts(example(name), texts(name))
    assert tuple(texts(name)) == wording_keys(example(name))


@pytest.mark.parametrize(
    ("codes", "expected"),
    [
        ([1] * 16, [5, 4, 7, 16]),
        ([7] * 16, [35, 28, 49, 112]),
        ([1, 2, 3, 4, 5, *[6] * 4, *[2] * 7], [15, 24, 14, 53]),
        ([None, *[3] * 15], [None, 12, 21, None]),
    ],
)
def test_the_chfq_shape_sums_from_16_to_112(scored, codes, expected):
    names = ["dyspnoea", "fatigue", "emotional", "total"]
    assert scored(example("chfq-shaped"), numbered(*codes)) == dict(zip(names, expected, strict=True))


def test_the_chfq_shape_names_activities_once_and_quotes_them_later():
    chfq = example("chfq-shaped")
    later = asked_items(chfq, {}, first_time=False)
    assert (len(asked_items(chfq, {})), len(later)) == (21, 16)
    assert [item.quotes for item in later[:5]] == [f"activity{number}" for number in range(1, 6)]
    question = Wording(chfq, texts("chfq-shaped")).question(later[0], quoted="walking the dog")
    assert question == "You chose “walking the dog”. How breathless did it leave you?"


@pytest.mark.parametrize(
    ("codes", "expected"),
    [
        ([0] * 26, [0, 0, 0, 0, 0]),
        ([5] * 14 + [100] * 5 + [5] * 7, [35, 35, 25, 35, 130]),
        # The five lines add up to 250 of 500, which is 12.5 of 25.
        ([1] * 7 + [2] * 7 + [10, 30, 50, 70, 90] + [3] * 7, [7, 14, 12.5, 21, 54.5]),
    ],
)
def test_the_qlq_shf_shape_sums_choices_and_lines_from_0_to_130(scored, codes, expected):
    names = ["psychological", "physical_activity", "life_dissatisfaction", "somatic", "total"]
    assert scored(example("qlq-shf-shaped"), numbered(*codes)) == dict(zip(names, expected, strict=True))
