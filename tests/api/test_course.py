import pytest

from tests.support.api import problem, program
from tests.support.builders import complete_form, utc
from tests.support.course import NOW, diarist, history

pytestmark = pytest.mark.django_db
ONE = "/participants/01-001"


@pytest.fixture
def participant(time_machine):
    time_machine.move_to(NOW)
    return diarist(starts_in_screening=True)


@pytest.fixture
def caller(participant):
    return program(participant.study)


def put(caller, status, day, ground, **more):
    return caller.send(
        "put", f"{ONE}/status", {"status": status, "on": f"2026-03-0{day}", "ground": ground} | more
    )


def test_sending_a_whole_course_again_changes_nothing(caller, participant):
    course = [("paused", 3, "away"), ("active", 4, "able_again"), ("withdrawn", 6, "own_wish")]
    statuses = [put(caller, *each).json()["status"] for each in course * 2]
    assert statuses == ["paused", "screening", *["withdrawn"] * 4]
    assert history(participant) == [("screening", 2), ("paused", 3), ("screening", 4), ("withdrawn", 6)]


def test_a_second_withdrawal_on_one_day_is_no_repeat(caller):
    put(caller, "withdrawn", 6, "own_wish")
    assert put(caller, "active", 6, "consented_again").json()["status"] == "screening"
    assert put(caller, "withdrawn", 6, "own_wish").json()["status"] == "withdrawn"


def test_bad_input_names_its_cause(caller):
    assert problem(put(caller, "gone", 6, "")) == (422, "invalid")
    assert "cardiovascular, non_cardiovascular" in put(caller, "died", 6, "own_wish").json()["message"]
    assert put(caller, "died", 6, "").json()["message"] == "Give a reason."
    unknown = caller.send("put", f"{ONE}/status/{10**20}", {"on": "2026-03-05", "reason": "Misread"})
    assert problem(unknown) == (404, "not_found")


def test_an_ending_is_corrected_after_its_warning(caller, participant):
    complete_form(participant, "hcmsq-v2", now=utc("2026-03-05 18:00"))
    put(caller, "withdrawn", 6, "own_wish")
    recorded = caller.read(f"{ONE}/status")
    assert recorded["may_follow"]["active"] == ["consented_again"]
    address = f"{ONE}/status/{recorded['changes'][-1]['id']}"
    body = {"status": "died", "on": "2026-03-04", "reason": "Told by the family"}
    assert problem(caller.send("put", address, body)) == (409, "warnings")
    assert caller.send("put", address, body | {"accept_warnings": True}).json()["status"] == "died"
    assert caller.send("put", address, body).status_code == 200


def test_screening_again_twice_makes_one_record(caller):
    assert problem(caller.send("post", f"{ONE}/rescreening", {})) == (409, "refused")
    put(caller, "screen_failure", 6, "criteria_not_met")
    replies = [caller.send("post", f"{ONE}/rescreening", {}) for _ in range(2)]
    assert [(each.status_code, each.json()["code"]) for each in replies] == [(201, "01-002"), (200, "01-002")]
    assert problem(caller.send("post", f"{ONE}/rescreening", {"code": "X9"})) == (409, "refused")
