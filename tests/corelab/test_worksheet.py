import pytest

from epro.instruments.catalogue import builtin_definition
from epro.instruments.worksheet import worksheet_for

DEFINITION = builtin_definition("nyha-interview")
WORKSHEET = worksheet_for(DEFINITION)


def test_every_item_is_shown_once_and_only_the_rating_as_a_number():
    shown = [line.item for line in WORKSHEET.overall]
    for activity in WORKSHEET.activities:
        shown += [activity.done, activity.if_never, *(line.item for line in activity.symptoms)]
    assert sorted(shown) == sorted(item.key for item in DEFINITION.items)
    worded = {(item.key, code) for item in DEFINITION.items if item.key != "q7" for code in item.codes}
    assert set(WORKSHEET.words()) == worded


def test_an_interview_with_other_items_has_no_rules():
    assert worksheet_for(DEFINITION.model_copy(update={"items": DEFINITION.items[:4]})) is None


@pytest.mark.parametrize(
    ("conflicting", "mended"),
    [
        ({"q1c": 3, "q1d": 2}, {"q1d": 3}),
        ({"q3c": 2, "q3d": 1}, {"q3d": None}),
        ({"q4a": 3, "q5c": 1}, {"q4a": 2}),
        ({"q3c": 4, "q2c": 1}, {"q2c": 2}),
        ({"q1c": 3, "q2c": 1}, {"q1c": 2}),
        ({"q3b": 1, "q5a": 4}, {"q3b": 0}),
        ({"q1b": 1, "q2b": 0}, {"q2b": 1}),
        ({"q7": 9, "q4a": 4}, {"q7": 8}),
        ({"q7": 3, "q2c": 1}, {"q7": 4}),
    ],
)
def test_each_rule_points_at_its_two_answers(conflicting, mended):
    assert [items for _, items in WORKSHEET.conflicts_in(conflicting)] == [set(conflicting)]
    assert WORKSHEET.conflicts_in(conflicting | mended) == []
