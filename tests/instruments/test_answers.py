import pytest

from epro.errors import Refused
from epro.instruments.answers import asked_items, check_value
from epro.instruments.definition import Recall


@pytest.fixture
def interview(define):
    return define("""
        recall: {days: 14}
        items:
          - {key: stairs, topic: T, codes: [1, 2, 3, 4]}
          - {key: avoids, topic: T, codes: [1, 0], ask_if: {item: stairs, codes: [1]}}
          - {key: why, topic: T, kind: text, optional: true, ask_if: {item: avoids, codes: [1]}}
          - {key: pace, topic: T, codes: [1, 2], recall: {days: 7}, ask_if: {item: stairs, codes: [2, 3, 4]}}
          - {key: rating, topic: T, kind: number, minimum: 1, maximum: 10, recall: null}
    """)


@pytest.mark.parametrize(
    ("values", "asked"),
    [
        ({}, "stairs rating"),
        ({"stairs": 1, "avoids": None}, "stairs avoids rating"),
        ({"stairs": 1, "avoids": 1}, "stairs avoids why rating"),
        ({"stairs": 3, "avoids": 1}, "stairs pace rating"),
    ],
)
def test_a_follow_up_is_asked_only_when_its_parent_is_asked_and_matches(interview, values, asked):
    assert [item.key for item in asked_items(interview, values)] == asked.split()


def test_an_activity_is_named_once_and_rated_every_time(define):
    definition = define("""
        items:
          - {key: activity, topic: T, kind: text, first_time_only: true}
          - {key: rating, topic: T, codes: [1, 2], quotes: activity}
    """)
    assert [item.key for item in asked_items(definition, {})] == ["activity", "rating"]
    assert [item.key for item in asked_items(definition, {}, first_time=False)] == ["rating"]


def test_an_item_has_the_forms_recall_its_own_or_none(interview):
    recalls = [interview.recall_of(interview.item(key)) for key in ("stairs", "pace", "rating")]
    assert recalls == [Recall(days=14), Recall(days=7), None]


def test_a_number_includes_both_ends(interview):
    assert [value for value in range(-1, 13) if interview.item("rating").accepts(value)] == [*range(1, 11)]


@pytest.mark.parametrize(
    ("key", "value"), [("stairs", 0), ("stairs", True), ("rating", 11), ("rating", 2.5), ("why", 1)]
)
def test_a_value_that_the_item_does_not_offer_is_refused(interview, key, value):
    with pytest.raises(Refused, match=f"The answer to {key} must be"):
        check_value(interview.item(key), value)


def test_unknown_items_and_scores_are_refused_by_name(interview):
    with pytest.raises(Refused, match="no item 'q1'"):
        interview.item("q1")
    with pytest.raises(Refused, match="no score 'total'"):
        interview.score("total")
