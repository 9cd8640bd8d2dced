import pytest

from epro.instruments.answers import InvalidAnswer
from epro.instruments.catalogue import builtin_definition
from epro.instruments.scoring import score

FORM = {
    **{"general": 2, "q8a": 1, "q8b": 3},  # 4 + 5 + 3
    **{"q6a": 1, "q6b": 2, "q6c": 2, "q6d": 3},
    **{"q1": 1, "q4": 2},
    **{"q3": 2, "q7a": 5},  # 4 + 5
    **{"q7b": 2, "q7c": 3, "q7i": 4},  # The manual's example: a sum of 9
    **{"q2": 5, "q5": 4},  # 2 + 2
    **{"q7d": 2, "q7e": 4, "q7h": 3},  # 5 + 4 + 4
    **{"q7f": 2, "q7g": 5},  # 2 + 2
    "thermometer": 65,
}
REVERSED = {"general", "q2", "q3", "q5", "q7d", "q7g", "q7h", "q8a"}


def test_a_form_worked_by_hand(scored):
    assert scored("actg-qol", FORM) == {
        "general_health": 75,
        "physical": 50,
        "role": 25,
        "social": 700 / 9,
        "cognitive": 40,
        "pain": 200 / 9,
        "mental": 200 / 3,
        "energy": 20,
        "thermometer": 65,
    }


@pytest.mark.parametrize("key", sorted(FORM.keys() - {"thermometer"}))
def test_a_higher_code_is_worse_in_exactly_the_eight_reversed_items(scored, key):
    low, high = (sum(scored("actg-qol", FORM | {key: code}).values()) for code in (1, 2))
    assert high < low if key in REVERSED else high > low


@pytest.mark.parametrize(
    ("answers", "name", "expected"),
    [
        ({"q7d": 2, "q7e": 4}, "mental", 70),  # 5 + 4 + 4.5
        ({"general": 1, "q8b": 2}, "general_health", 62.5),  # 5 + 2 + 3.5
        ({"q6a": 1, "q6d": 2}, "physical", 25),  # 1 + 2 + 1.5 + 1.5
        ({"q7g": 2}, "energy", 80),
        ({"q3": 1}, "social", 800 / 9),
        ({"q5": 1}, "pain", 800 / 9),
    ],
)
def test_a_gap_takes_the_mean_of_the_answers_after_reversal(answers, name, expected):
    result = score(builtin_definition("actg-qol"), answers)[name]
    assert (result.value, result.imputed) == (expected, False)


@pytest.mark.parametrize(("answers", "name"), [({"q7a": 6}, "social"), ({"q2": 1}, "pain")])
def test_filling_a_five_option_item_with_a_six_is_capped(scored, answers, name):
    # Uncapped, 6 + 6 would give 111.1.
    assert scored("actg-qol", answers)[name] == 100


@pytest.mark.parametrize("value", [-1, 101, 50.5])
def test_the_thermometer_takes_only_whole_numbers_to_100(scored, value):
    with pytest.raises(InvalidAnswer, match="whole number from 0 to 100"):
        scored("actg-qol", {"thermometer": value})


def test_only_the_comment_is_optional():
    items = builtin_definition("actg-qol").items
    assert {item.key for item in items if not item.optional} == FORM.keys()
    assert [(item.key, item.kind) for item in items if item.optional] == [("comment", "text")]


def test_the_items_about_now_have_no_recall_period():
    actg = builtin_definition("actg-qol")
    about_now = {key for key in FORM if actg.recall_of(actg.item(key)) is None}
    assert about_now == {"general", "thermometer", "q6a", "q6b", "q6c", "q6d", "q8a", "q8b"}
