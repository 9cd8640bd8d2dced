import pytest

from epro.instruments.answers import InvalidAnswer
from epro.instruments.catalogue import builtin_definition, stand_in_texts
from epro.instruments.wording import Wording

LONG_FORM = {
    **{"q1a": 5, "q1b": 4, "q1c": 3, "q1d": 2, "q1e": 1, "q1f": 6},  # 100, 75, 50, 25, 0, missing
    **{"q2": 4},
    **{"q3": 4, "q5": 3, "q7": 6, "q9": 5},  # 75, 100/3, 250/3, 100
    **{"q4": 6, "q6": 2, "q8": 4},  # 100, 25, 75
    **{"q10": 4, "q11": 5},
    **{"q12": 2, "q13": 1, "q14": 3},
    **{"q15a": 1, "q15b": 6, "q15c": 2, "q15d": 2},  # 0, missing, 25, 25
}
SHORT_KEYS = ["q1a", "q1b", "q1c", "q2", "q3", "q4", "q5", "q6", "q7", "q8a", "q8b", "q8c"]
THEIR_LONG_KEYS = ["q1b", "q1c", "q1f", "q3", "q5", "q7", "q9", "q12", "q13", "q15a", "q15b", "q15c"]


def test_a_long_form_worked_by_hand(scored):
    assert scored("kccq-23", LONG_FORM) == {
        "physical_limitation": 50,
        "symptom_stability": 75,
        "symptom_frequency": 875 / 12,
        "symptom_burden": 200 / 3,
        "total_symptom": 1675 / 24,
        "self_efficacy": 87.5,
        "quality_of_life": 25,
        "social_limitation": 50 / 3,
        "clinical_summary": 2875 / 48,
        "overall_summary": 3875 / 96,
    }


def test_a_short_form_worked_by_hand(scored):
    answers = dict(zip(SHORT_KEYS, [4, 3, 6, 2, 7, 4, 3, 5, 4, 1, 2, 2], strict=True))
    assert scored("kccq-12", answers) == {
        "physical_limitation": 62.5,  # 75, 50, missing
        "symptom_frequency": 56.25,  # 25, 100, 50, 50
        "quality_of_life": 87.5,
        "social_limitation": 50 / 3,
        "overall_summary": 2675 / 48,
    }


@pytest.mark.parametrize(
    ("key", "name", "expected"),
    [("q2", "symptom_stability", 50), *((key, "symptom_burden", 100) for key in ("q4", "q6", "q8"))],
)
def test_having_no_symptoms_is_an_answer(scored, key, name, expected):
    assert scored("kccq-23", {key: 6})[name] == expected


@pytest.mark.parametrize("id", ["kccq-23", "kccq-12"])
def test_activities_that_do_not_apply_count_as_missing(scored, id):
    keys = [item.key for item in builtin_definition(id).items if item.key[-1].isalpha()]
    assert set(scored(id, dict.fromkeys(keys, 6)).values()) == {None}


def test_stability_and_self_efficacy_are_in_no_summary(scored):
    values = scored("kccq-23", {"q2": 5, "q10": 5, "q11": 5})
    assert [name for name, value in values.items() if value is not None] == [
        "symptom_stability",
        "self_efficacy",
    ]


@pytest.mark.parametrize(("key", "code"), [("q2", 6), ("q5", 6), ("q3", 8), ("q1a", 0)])
def test_a_code_that_the_short_form_lacks_is_refused(scored, key, code):
    with pytest.raises(InvalidAnswer, match=key):
        scored("kccq-12", {key: code})


@pytest.mark.parametrize("language", ["en", "es"])
def test_the_short_form_asks_twelve_of_the_long_forms_questions(language):
    def shown(id, key):
        definition = builtin_definition(id)
        wording, item = Wording(definition, stand_in_texts(id, language)), definition.item(key)
        return wording.stem(item), wording.question(item), [wording.label(item, code) for code in item.codes]

    assert [item.key for item in builtin_definition("kccq-12").items] == SHORT_KEYS
    assert [shown("kccq-12", key) for key in SHORT_KEYS] == [shown("kccq-23", key) for key in THEIR_LONG_KEYS]


@pytest.mark.parametrize("id", ["kccq-23", "kccq-12"])
@pytest.mark.parametrize(("after", "fires"), [(49.5, True), (50, False), (75, False), (None, False)])
def test_the_alert_is_for_a_fall_of_more_than_ten_since_last_time(id, after, fires):
    definition = builtin_definition(id)
    (alert,) = definition.alerts
    assert (alert.score, alert.than) == ("overall_summary", "last")
    assert alert.fires(definition.score(alert.score), before=60, after=after) is fires
