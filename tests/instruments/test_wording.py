import pytest

from epro.errors import Refused
from epro.instruments.catalogue import stand_in_texts
from epro.instruments.wording import Wording, check_texts, wording_keys


def test_keys_come_in_reading_order_with_shared_texts_once(mlhfq):
    assert wording_keys(mlhfq) == (
        *("title", "instructions", "stem.impact", "question.q1", "lesson.q1"),
        *("label.impact.0", "label.impact.1", "label.impact.5"),
        *(f"question.q{number}" for number in range(2, 22)),
        *("staff_instructions", "copyright"),
    )


def test_the_mlhfq_teaches_three_cases_with_its_first_item_only(mlhfq):
    wording = Wording(mlhfq, stand_in_texts("mlhfq"))
    assert [len(wording.lesson(item)) for item in mlhfq.items] == [3] + [0] * 20
    assert len(wording.staff_instructions) == 5
    assert all("last 4 weeks" in wording.stem(item) for item in mlhfq.items)


def test_the_middle_of_the_mlhfq_scale_carries_only_numbers(mlhfq):
    wording, item = Wording(mlhfq, stand_in_texts("mlhfq")), mlhfq.item("q7")
    assert [wording.label(item, code) for code in range(1, 6)] == ["Very little", "2", "3", "4", "Very much"]
    assert [code for code in item.codes if wording.has_label(item, code)] == [0, 1, 5]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"question.q22": "More?"}, "has no place for question.q22"),
        ({"title": " \n"}, "title is empty"),
        ({"title": 5}, "title must be text"),
        ({"title": "a" * 5001}, "title is longer than 5000"),
        ({"title": "a\x00"}, "title holds a control character"),
        ({"question.q2": "{answer}?"}, "question.q2 quotes no answer"),
    ],
)
def test_a_faulty_text_is_refused_by_its_key(mlhfq, change, message):
    with pytest.raises(Refused, match=message):
        check_texts(mlhfq, stand_in_texts("mlhfq") | change)


def test_missing_texts_are_listed(mlhfq):
    with pytest.raises(Refused, match=r"lacks title, instructions, .* and 20 more"):
        check_texts(mlhfq, {})


def test_a_question_quotes_an_earlier_answer_and_a_number_labels_its_ends(define):
    definition = define("""
        items:
          - {key: activity, topic: T, kind: text}
          - {key: effort, topic: T, kind: number, minimum: 0, maximum: 10, quotes: activity}
    """)
    texts = {key: key.upper() for key in wording_keys(definition)}
    with pytest.raises(Refused, match=r"effort must hold \{answer\}"):
        check_texts(definition, texts)
    wording = Wording(definition, texts | {"question.effort": "How hard was {answer}?"})
    item = definition.item("effort")
    assert wording.question(item, quoted="{0} golf") == "How hard was {0} golf?"
    assert [wording.label(item, code) for code in (0, 5, 10)] == ["LABEL.EFFORT.0", "5", "LABEL.EFFORT.10"]
