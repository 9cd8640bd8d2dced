"""Transfers, and a wrong site or code, as a program sees them."""

import pytest

from epro.studies.models import Role
from tests.support.api import problem, program
from tests.support.builders import complete_form, make_participant, utc

ONE = "/participants/01-001"
MOVE = {"site": "02", "on": "2026-03-03", "reason": "Moved", "time_zone": "Europe/London"}


@pytest.fixture
def participant(study, time_machine):
    participant = make_participant(study)
    complete_form(participant, "mlhfq")
    time_machine.move_to(utc("2026-03-03 18:00"))
    return participant


def fed(caller, cursor=""):
    responses, cursor = caller.changes(cursor)
    return [(each["participant"], each["site"], each["former_codes"]) for each in responses], cursor


def test_the_sender_can_repeat_a_transfer_but_reads_nothing_later(study, participant):
    north, west = program(study), program(study, site="02")
    complete_form(make_participant(study, site="02"), "mlhfq")
    (_, at_north), (_, at_west) = fed(north), fed(west)
    for _ in range(2):
        reply = north.send("put", f"{ONE}/site", MOVE)
        assert reply.json() == {"code": "01-001", "site": "02", "from_site": "01", "on": "2026-03-03"}
    assert participant.transfers.count() == 1
    complete_form(participant, "hcmsq-v2")
    assert fed(west, at_west)[0] == [("01-001", "01", []), ("01-001", "02", [])]
    assert fed(north, at_north)[0] == []
    for path in (ONE, f"{ONE}/results"):
        assert problem(north.send("get", path)) == (404, "not_found")
    assert problem(north.send("put", f"{ONE}/site", MOVE | {"site": "01"})) == (404, "not_found")


def test_a_transfer_waits_for_its_warnings_to_be_accepted(study, participant):
    north = program(study)
    assert problem(north.send("put", f"{ONE}/site", MOVE | {"site": "09"})) == (422, "invalid")
    reply = north.send("put", f"{ONE}/site", MOVE)
    assert problem(reply) == (409, "warnings")
    assert "nobody will hear" in reply.json()["details"][0]
    assert north.send("put", f"{ONE}/site", MOVE | {"accept_warnings": True}).status_code == 200


def test_an_undone_transfer_is_fed_again_under_the_first_site(study, participant):
    sponsor, north, west = program(study, Role.SPONSOR, site=None), program(study), program(study, site="02")
    north.send("put", f"{ONE}/site", MOVE)
    complete_form(participant, "hcmsq-v2")
    _, cursor = fed(sponsor)
    undoing = {"site": "02", "reason": "Wrong person"}
    assert problem(north.send("put", f"{ONE}/transfer-undoing", undoing)) == (409, "refused")
    for _ in range(2):
        assert west.send("put", f"{ONE}/transfer-undoing", undoing).json() == {"code": "01-001", "site": "01"}
    assert fed(sponsor, cursor)[0] == [("01-001", "01", [])] * 2


def test_a_corrected_site_takes_the_credit(study, participant):
    caller = program(study, site=None)
    _, cursor = fed(caller)
    for _ in range(2):
        body = {"site": "02", "reason": "Slip", "time_zone": "America/Chicago"}
        assert caller.send("put", f"{ONE}/site-correction", body).json() == {"code": "01-001", "site": "02"}
    assert fed(caller, cursor)[0] == [("01-001", "02", [])]
    assert caller.read(ONE)["time_zone"] == "America/Chicago"


def test_a_corrected_code_is_fed_again_with_the_former_one(study, participant):
    caller = program(study)
    _, cursor = fed(caller)
    for _ in range(2):
        assert caller.send("put", f"{ONE}/code", {"code": "01-010", "reason": "Slip"}).status_code == 200
    assert fed(caller, cursor)[0] == [("01-010", "01", ["01-001"])]
    assert caller.send("put", f"{ONE}/code", {"code": "01-011", "reason": "Slip"}).status_code == 404


def test_a_repeated_swap_does_not_swap_back(study, participant):
    make_participant(study, name="Second Patient")
    caller, swap = program(study), {"code": "01-002", "reason": "Crossed", "swap": True}
    assert problem(caller.send("put", f"{ONE}/code", swap | {"swap": False})) == (409, "refused")
    for _ in range(2):
        caller.send("put", f"{ONE}/code", swap)
        assert caller.read(ONE)["identity"]["name"] == "Second Patient"
    caller.send("put", f"{ONE}/code", swap | {"reason": "They were right after all"})
    assert caller.read(ONE)["identity"]["name"] == "Synthetic Patient"
