from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import OperationalError, connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from epro.api.models import Receipt
from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.verification import verify
from tests.support.api import Program, problem, program
from tests.support.builders import complete_form, make_participant, make_study

ZOE = {"site": "01", "name": "Zoë Secret", "email": "zoe@example.org"}
KEY = {"Idempotency-Key": "order-17"}


def test_a_key_makes_one_participant_and_keeps_no_identity(study):
    caller = program(study)
    assert problem(caller.send("post", "/participants", ZOE)) == (422, "invalid")
    first = caller.send("post", "/participants", ZOE, **KEY)
    again = Program(caller.membership).send("post", "/participants", ZOE, **KEY)
    assert (first.status_code, again.status_code, again.json()) == (201, 200, first.json())
    assert first.json()["identity"] == {
        "name": "Zoë Secret",
        "email": "zoe@example.org",
        "phone": "",
        "nickname": "",
    }
    assert problem(caller.send("post", "/participants", ZOE | {"name": "Al"}, **KEY)) == (409, "key_reused")
    assert study.participants.get().code == "01-001"
    assert not any(word in str(list(Receipt.objects.values())) for word in ("Secret", "zoe", "order"))
    assert f"(API token {caller.token.pk})" in Entry.objects.get(action="participant.enrolled").actor_name
    assert verify(actor=SYSTEM, now=timezone.now()).problems == []


def test_the_same_code_and_details_make_one_participant(study):
    caller, body = program(study), ZOE | {"code": "H7", "channel": "sms", "phone": "07400 123456"}
    assert [caller.send("post", "/participants", body).status_code for _ in range(2)] == [201, 200]
    for other in ({"name": "Al"}, {"day_one": "2026-03-09"}, {"time_zone": "Asia/Tokyo"}):
        assert "other details" in caller.send("post", "/participants", body | other).json()["message"]
    assert study.participants.count() == 1


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(("body", "headers"), [(ZOE, KEY), (ZOE | {"code": "H7"}, {})])
def test_simultaneous_requests_make_one_participant(body, headers):
    study = make_study()
    caller, together = program(study), Barrier(4)

    def enrol(_):
        together.wait()
        try:
            return caller.send("post", "/participants", body, **headers).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(enrol, range(4))) == [200, 200, 200, 201]
    assert study.participants.count() == 1


def test_bad_requests_name_their_cause_and_change_nothing(study):
    caller = program(study)
    for wrong, status, cause in [
        ({"emial": "x"}, 422, "emial: Extra inputs"),
        ({"day_one": 0}, 422, "YYYY-MM-DD"),
        ({"code": "a\0"}, 422, "NUL"),
        ({"name": "\ud800"}, 422, "name:"),
        ({"name": "x" * 255}, 422, "254"),
        ({"name": "x" * 70_000}, 413, "64 KiB"),
        ({"email": "nobody"}, 409, "not an e-mail address"),
        ({"code": "a b"}, 409, "letters, digits"),
        ({"time_zone": "Mars"}, 409, "Mars"),
        ({"language": "de"}, 409, "en, es"),
        ({"day_one": "9999-12-31"}, 409, "10 years"),
    ]:
        reply = caller.send("post", "/participants", ZOE | wrong, **KEY)
        assert (problem(reply)[0], cause in reply.text) == (status, True), reply.text
    assert problem(caller.send("post", "/participants", "{")) == (400, "malformed")
    assert problem(caller.send("post", "/participants", "[1]"))[0] == 422
    assert problem(caller.send("delete", "/participants")) == (405, "wrong_method")
    assert problem(caller.send("post", "/api/v2/token")) == (404, "not_found")
    assert problem(caller.send("get", "/participants?limit=501")) == (422, "invalid")
    assert problem(caller.send("get", f"/exports/{10**30}")) == (404, "not_found")
    assert (study.participants.count(), Receipt.objects.count()) == (0, 0)


@pytest.mark.parametrize(("error", "status"), [(OperationalError, 503), (ValueError, 500)])
def test_a_failure_has_the_same_shape_and_tells_nothing(error, status, study, monkeypatch):
    def fail(study):
        raise error("Zelda")

    monkeypatch.setattr("epro.api.study.languages_of", fail)
    reply = program(study).send("get", "")
    assert (problem(reply)[0], "Zelda" in reply.text) == (status, False)


def test_dates_wait_for_their_warnings_to_be_accepted(study, time_machine):
    caller, participant = program(study), make_participant(study)
    complete_form(participant, "mlhfq")
    one, day = "/participants/01-001", {"on": "2026-03-04"}
    refusal = caller.send("put", f"{one}/day-1", day)
    assert problem(refusal) == (409, "warnings")
    assert "could have only 2 of the 4 days" in refusal.json()["details"][0]
    assert caller.read(one)["day_one"] is None
    accept = {"accept_warnings": True}
    assert caller.send("put", f"{one}/day-1", day | accept).json()["day_one"] == "2026-03-04"
    assert caller.send("put", f"{one}/day-1", day).status_code == 200
    assert "reason" in caller.send("put", f"{one}/day-1", {"on": "2026-03-20"} | accept).json()["message"]

    assert "already completed" in caller.send("put", f"{one}/visits/start", day).json()["details"][0]
    assert problem(caller.send("put", f"{one}/visits/week9", day)) == (404, "not_found")
    visits = caller.send("put", f"{one}/visits/week4", {"on": "2026-04-06"}).json()["visits"]
    assert visits[1] == {"key": "week4", "on": "2026-04-06", "booked": True}
    assert str(participant.assessments.get(visit="week4").due_on) == "2026-04-06"

    time_machine.shift(24 * 3600)
    complete_form(participant, "hcmsq-v2")
    leaving = {"on": "2026-03-02", "reason": "Moved away"}
    assert problem(caller.send("put", f"{one}/withdrawal", leaving)) == (409, "warnings")
    for body in (leaving | accept, leaving):
        assert caller.send("put", f"{one}/withdrawal", body).json()["status"] == "withdrawn"
    assert participant.status_changes.count() == 1


def test_lists_are_paged_in_a_constant_number_of_queries(study):
    caller, counts = program(study), []
    for _ in range(3):
        complete_form(make_participant(study), "mlhfq")
    caller.changes()
    for limit in (1, 2):
        with CaptureQueriesContext(connection) as queries:
            page = caller.read(f"/participants?limit={limit}&offset=1")
            assert len(caller.read(f"/responses?limit={limit}")["responses"]) == limit
        counts.append(len(queries))
    assert ([each["code"] for each in page["participants"]], page["next_offset"]) == (
        ["01-002", "01-003"],
        None,
    )
    assert counts[1] <= counts[0]


def test_results_give_baseline_change_and_diary_weeks(study, time_machine):
    participant = make_participant(study, day_one=timezone.now().date().replace(day=6))
    complete_form(participant, "mlhfq", every=3)
    for _ in range(4):
        complete_form(participant, "hcmsq-v2", every=0)
        time_machine.shift(24 * 3600)
    time_machine.shift(24 * 24 * 3600)
    complete_form(participant, "mlhfq", every=2)
    series = program(study).read("/participants/01-001/results")["series"]
    [total] = [each for each in series if (each["instrument"], each["score"]) == ("mlhfq", "total")]
    assert total["baseline"] == 63
    assert [(each["value"], each["change"]) for each in total["points"]] == [(63, None), (42, -21)]
    diary = next(each for each in series if each["instrument"] == "hcmsq-v2")
    [week] = [each for each in diary["points"] if each["is_baseline"]]
    assert (week["week_starts_on"], week["on"], week["days_used"]) == ("2026-02-27", "2026-03-05", 4)
