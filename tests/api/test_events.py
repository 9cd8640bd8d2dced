"""Dating events and setting a cohort by the API."""

from datetime import date

import pytest

from tests.support.api import problem, program
from tests.support.builders import make_participant, make_study
from tests.support.details import assert_verified
from tests.support.events import APPOINTMENT, END_OF_TREATMENT, HOSPITAL_STAY, trial_with_events

EVENTS = "/participants/01-001/events"
BOOKING = {"event": "appointment", "on": "2026-03-10", "at": "09:30", "reference": "A-17"}


@pytest.fixture
def caller(db):
    study = make_study(trial_with_events(events=(END_OF_TREATMENT, HOSPITAL_STAY, APPOINTMENT)))
    make_participant(study, day_one=date(2026, 3, 2))
    return program(study)


def outcome(reply):
    return reply.status_code, reply.json()["outcome"]


def test_a_feed_of_appointments_is_safe_to_repeat(caller):
    moved, cancelled = BOOKING | {"on": "2026-03-12"}, BOOKING | {"on": None, "cancel": True}
    bodies = (BOOKING, BOOKING, moved, cancelled, cancelled, moved, BOOKING)
    assert [outcome(caller.send("post", EVENTS, body)) for body in bodies] == [
        (201, "recorded"),
        (200, "unchanged"),
        (200, "moved"),
        (200, "cancelled"),
        (200, "unchanged"),
        (200, "unchanged"),
        (200, "unchanged"),
    ]
    [listed] = caller.read(EVENTS)["events"]
    assert (listed["number"], listed["on"], listed["at"], listed["cancelled"]) == (
        1,
        "2026-03-12",
        "09:30:00",
        True,
    )


@pytest.mark.parametrize("on", ["2026-03-10", None])
def test_a_cancellation_holds_when_it_overtakes_its_booking(caller, on):
    for body in (BOOKING | {"on": on, "cancel": True}, BOOKING, BOOKING):
        reply = caller.send("post", EVENTS, body)
        assert (outcome(reply), len(reply.json()["warnings"])) == ((200, "unchanged"), 1)
    assert caller.read(EVENTS)["events"] == []
    assert outcome(caller.send("post", EVENTS, BOOKING | {"on": "2026-03-20"})) == (201, "recorded")
    assert_verified()


def test_an_old_cancellation_leaves_the_new_booking_of_its_reference(caller):
    cancelled = BOOKING | {"cancel": True}
    for body in (BOOKING, cancelled, BOOKING | {"on": "2026-03-20"}, cancelled):
        caller.send("post", EVENTS, body)
    assert [each["cancelled"] for each in caller.read(EVENTS)["events"]] == [True, False]


@pytest.mark.parametrize("path", ["visits/week4", "day-1"])
def test_an_unlikely_date_is_saved_with_a_warning(caller, path):
    reply = caller.send("put", f"/participants/01-001/{path}", {"on": "2027-03-30", "reason": "Delayed"})
    assert reply.status_code == 200
    assert "2027-03-30" in reply.text
    assert reply.json()["warnings"][0].endswith("year.")


def test_an_event_is_moved_and_cancelled_by_its_number(caller):
    caller.send("post", EVENTS, BOOKING)
    assert caller.send("put", EVENTS + "/appointment/1", {"on": "2026-03-11"}).json()["on"] == "2026-03-11"
    assert problem(caller.send("put", EVENTS + "/appointment/2", {"on": "2026-03-11"})) == (404, "not_found")
    assert outcome(caller.send("put", EVENTS + "/appointment/1/cancellation", {})) == (200, "cancelled")
    assert problem(caller.send("put", EVENTS + "/appointment/1", {"on": "2026-03-12"})) == (409, "refused")


def test_an_end_of_treatment_needs_its_warnings_accepted_once(caller):
    body = {"event": "eot", "on": "2026-03-02", "ground": "own_wish"}
    assert problem(caller.send("post", EVENTS, body)) == (409, "warnings")
    assert caller.read(EVENTS)["events"] == []
    assert outcome(caller.send("post", EVENTS, body | {"accept_warnings": True})) == (201, "recorded")
    assert outcome(caller.send("post", EVENTS, body)) == (200, "unchanged")
    assert caller.read("/participants/01-001")["status"] == "off_treatment"


def test_a_bad_event_changes_nothing(caller):
    for wrong, expected in [
        ({"at": 930}, "invalid"),
        ({"at": "09:30Z"}, "invalid"),
        ({"at": "25:00"}, "invalid"),
        ({"event": "party"}, "refused"),
        ({"event": "stay"}, "refused"),
        ({"on": None}, "refused"),
        ({"on": "9999-12-31"}, "refused"),
        ({"ground": "own_wish"}, "refused"),
    ]:
        assert problem(caller.send("post", EVENTS, BOOKING | wrong))[1] == expected, wrong
    assert caller.read(EVENTS)["events"] == []


def test_changing_a_cohort_needs_a_reason(caller):
    path = "/participants/01-001/cohort"
    assert [caller.send("put", path, {"cohort": "Main"}).json()["cohort"] for _ in range(2)] == ["Main"] * 2
    assert problem(caller.send("put", path, {"cohort": "Extension", "accept_warnings": True})) == (
        409,
        "refused",
    )


def test_a_visits_day_includes_its_weeks_and_months(caller):
    study = caller.read("")
    visits = {each["key"]: each for each in study["visits"]}
    assert [visits[key]["day"] for key in ("baseline", "week4", "month3", "follow_up")] == [1, 29, 92, 8]
    assert visits["month3"]["offset"] == {"months": 3, "weeks": 0, "day": 1}
    assert (visits["week8"]["cohorts"], study["cohorts"]) == (["Extension"], ["Main", "Extension"])
    assert [each["marks"] for each in study["events"]] == ["off_treatment", "", "appointment"]
