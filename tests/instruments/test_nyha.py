import pytest

from epro.instruments.answers import asked_items
from epro.instruments.catalogue import builtin_definition

ALWAYS = ["q1a", "q2a", "q3a", "q4a", "q5a", "q6a", "q7"]
SYMPTOM_QUESTIONS = {
    "q1": ["q1c", "q1d"],
    "q2": ["q2c"],
    "q3": ["q3c", "q3d", "q3e"],
    "q5": ["q5c"],
    "q6": ["q6c"],
}


def asked(answers):
    return [item.key for item in asked_items(builtin_definition("nyha-interview"), answers)]


def test_no_follow_up_is_asked_before_its_activity_is_answered():
    assert asked({}) == ALWAYS


@pytest.mark.parametrize("activity", SYMPTOM_QUESTIONS)
def test_an_activity_never_done_leads_to_one_yes_or_no_question(activity):
    assert asked({f"{activity}a": 1}) == sorted([*ALWAYS, f"{activity}b"])


@pytest.mark.parametrize("activity", SYMPTOM_QUESTIONS)
@pytest.mark.parametrize("often", [2, 3, 4])
def test_an_activity_that_is_done_leads_to_its_symptoms(activity, often):
    assert asked({f"{activity}a": often}) == sorted(ALWAYS + SYMPTOM_QUESTIONS[activity])


@pytest.mark.parametrize("often", [1, 4])
def test_symptoms_at_rest_have_no_follow_up(often):
    assert asked({"q4a": often}) == ALWAYS


def test_changing_an_answer_drops_the_follow_ups_already_answered():
    answers = {"q1a": 3, "q1c": 2, "q1d": 4}
    assert asked(answers)[:3] == ["q1a", "q1c", "q1d"]
    assert asked(answers | {"q1a": 1})[:3] == ["q1a", "q1b", "q2a"]


def test_the_interview_computes_no_class(scored):
    assert scored("nyha-interview", dict.fromkeys(ALWAYS, 4)) == {}
