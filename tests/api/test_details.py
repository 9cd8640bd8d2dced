"""Details, the arm and the newer facts of a participant."""

from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from epro.api.enrolling import _digest
from epro.api.models import Receipt
from epro.audit.actors import SYSTEM
from epro.conduct.events import record_event
from epro.studies.codes import correct_code
from epro.studies.models import Role
from tests.support.api import Program, problem, program
from tests.support.builders import make_participant
from tests.support.details import allocator, assert_verified, study_with_details

ONE = "/participants/01-001"
KEY = {"Idempotency-Key": "order-17"}


@pytest.fixture
def study(db):
    return study_with_details()


def test_a_receipt_from_before_the_newer_fields_still_matches(study):
    caller, participant = program(study), make_participant(study)
    sent = '{"site":"01","name":"Zoë","day_one":"2026-03-09","nickname":"Wren"}'
    digests = {"key_digest": _digest("order-17"), "request_digest": _digest("order-17" + sent)}
    Receipt.objects.create(membership=caller.membership, participant=participant, **digests)
    body = {"nickname": "Wren", "day_one": "2026-03-09", "name": "Zoë", "site": "01", "details": {}}
    assert caller.send("post", "/participants", body, **KEY).status_code == 200


def test_enrolment_takes_the_newer_facts_and_a_repeat_compares_them(study):
    caller, details = program(study), {"sex": "male", "lvef": 35.5, "mrn": "H4471"}
    body = {"site": "01", "code": "A1", "cohort": "Main", "enrolled_on": "2026-02-20", "details": details}
    reply = caller.send("post", "/participants", body, **KEY).json()
    assert (reply["cohort"], reply["enrolled_on"], reply["status_on"]) == ("Main", "2026-02-20", "2026-02-20")
    assert reply["details"] == {"sex": "Male", "lvef": "35.5", "blocker": ""}
    assert reply["identifying_details"] == {"mrn": "H4471", "born": ""}
    reordered = body | {"details": dict(reversed(details.items()))}
    assert [caller.send("post", "/participants", reordered, **key).status_code for key in (KEY, {})] == [
        200,
        200,
    ]
    for other in ({"cohort": "Extension"}, {"enrolled_on": "2026-02-21"}, {"details": {"mrn": "H9"}}):
        assert problem(caller.send("post", "/participants", body | other)) == (409, "refused")
    seen = program(study, Role.SPONSOR, site=None).read("/participants/A1")
    assert (seen["details"]["sex"], seen["identifying_details"]) == ("Male", None)


def test_a_likeness_is_told_and_stops_nothing(study):
    make_participant(study, name="Ann Lee")
    reply = program(study).send("post", "/participants", {"site": "01", "name": "Ann Lee"}, **KEY)
    assert reply.status_code == 201
    assert reply.json()["warnings"] == [
        "The same name as participant 01-001. Check that this is someone else."
    ]


def test_a_repeat_after_a_corrected_code_makes_no_second_person(study):
    caller, body = program(study), {"site": "01", "code": "01-001", "name": "Ann Lee"}
    caller.send("post", "/participants", body)
    correct_code(
        actor=SYSTEM, now=timezone.now(), participant=study.participants.get(), code="B", reason="Slip"
    )
    again = caller.send("post", "/participants", body)
    assert (again.status_code, again.json()["code"], again.json()["former_codes"]) == (200, "B", ["01-001"])
    assert problem(caller.send("post", "/participants", body | {"name": "Al"})) == (409, "warnings")
    assert problem(caller.send("put", ONE + "/day-1", {"on": "2026-03-09"})) == (404, "code_corrected")


def test_details_are_set_changed_and_removed(study):
    make_participant(study, details={"lvef": "30", "mrn": "H4471"})
    caller, change = program(study), {"details": {"lvef": 35, "mrn": None}}
    assert problem(caller.send("put", ONE + "/details", change)) == (409, "refused")
    assert problem(caller.send("put", ONE + "/details", {"details": {"lvef": True}})) == (422, "invalid")
    reply = caller.send("put", ONE + "/details", change | {"reason": "Misread"}).json()
    assert (reply["details"]["lvef"], reply["identifying_details"]["mrn"]) == ("35", "")
    assert_verified()


def test_the_arm_needs_its_permission_and_no_refusal_tells_of_it(study):
    make_participant(study)
    blind, body = program(study), {"arm": "Drug", "strata": {"blocker": "Yes"}}
    refusals = {blind.send("put", ONE + "/arm", body).text}
    reply = Program(allocator(study, Role.MANAGER, site=None).memberships.get()).send(
        "put", ONE + "/arm", body
    )
    assert (reply.json()["arm"], reply.json()["details"]["blocker"]) == ("Drug", "Yes")
    refusals |= {blind.send("put", ONE + "/arm", {"arm": arm}).text for arm in ("Drug", "Placebo", "Other")}
    assert len(refusals) == 1
    assert (blind.read(ONE)["arm"], blind.read(ONE)["details"]["blocker"]) == (None, "Yes")


def test_visits_are_those_of_the_cohort_and_the_events(study):
    participant = make_participant(study, enrolled_on=date(2026, 1, 5), day_one=date(2026, 1, 5))
    caller, by = program(study), {"actor": SYSTEM, "now": timezone.now(), "participant": participant}

    def visits():
        return [(each["key"], each["on"], each.get("occurrence")) for each in caller.read(ONE)["visits"]]

    past = [("baseline", "2026-01-05", None), ("week4", "2026-02-02", None)]
    assert visits() == [
        *past,
        ("month3", "2026-04-05", None),
        ("eot_visit", None, None),
        ("follow_up", None, None),
    ]
    for event, day in (("stay", 10), ("stay", 20), ("eot", 25)):
        record_event(**by, event=event, on=date(2026, 2, day), reason="As told")
    assert visits() == [
        *past,
        *(("eot_visit", "2026-02-25", None), ("follow_up", "2026-03-04", None)),
        *(("after_stay", "2026-02-10", 1), ("after_stay", "2026-02-20", 2)),
    ]
    assert (caller.read(ONE)["status"], caller.read(ONE)["status_on"]) == ("off_treatment", "2026-02-25")


def test_details_and_events_cost_no_query_for_each_participant(study):
    caller, counts = program(study), []
    for number in range(3):
        make_participant(study, details={"mrn": f"H{number}", "sex": "Male"})
    caller.read("")
    for limit in (1, 3):
        with CaptureQueriesContext(connection) as queries:
            caller.read(f"/participants?limit={limit}")
        counts.append(len(queries))
    assert counts[0] == counts[1]
