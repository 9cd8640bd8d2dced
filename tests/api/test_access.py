"""Every operation, tried by every role and by outsiders."""

import io
import re
from zipfile import ZipFile

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.errors import NotAllowed, Refused
from epro.jobs.requests import start_job
from epro.jobs.running import run_waiting
from epro.studies.access import Right, require_administrator
from epro.studies.arms import set_arm
from epro.studies.changes import changing_participant
from epro.studies.identity import Contact, store_contact
from epro.studies.models import Role, Staff, StatusChange
from epro.studies.staffing import grant_role
from tests.support.api import Program, problem, program
from tests.support.builders import complete_form, make_participant, make_staff, make_study
from tests.support.details import NUMBER, allocator
from tests.support.events import HOSPITAL_STAY
from tests.support.portal import visits_and_diary
from tests.support.roles import READERS, SITE, TOTALS

EXPORTERS = {Role.MANAGER, Role.COORDINATOR, Role.SPONSOR}
STUDY = "/api/v1/studies/{study}"
ONE = STUDY + "/participants/{code}"
WHY = {"reason": "Asked", "accept_warnings": True}
DATED = WHY | {"on": "2026-03-02"}
OPERATIONS = [
    ("get", "/api/v1/token", None, TOTALS),
    ("get", STUDY, None, TOTALS),
    ("get", STUDY + "/participants", None, TOTALS),
    ("post", STUDY + "/participants", {"site": "01", "code": "NEW"}, SITE),
    ("get", ONE, None, TOTALS),
    ("get", ONE + "/results", None, TOTALS),
    ("get", ONE + "/report", None, READERS),
    ("put", ONE + "/details", {"details": {}}, SITE),
    # No role sees the arm without a permission of its own.
    ("put", ONE + "/arm", {"arm": "Drug"}, set()),
    ("put", ONE + "/enrolment-date", DATED, SITE),
    ("put", ONE + "/day-1", DATED, SITE),
    ("put", ONE + "/visits/{visit}", DATED, SITE),
    ("get", ONE + "/events", None, TOTALS),
    ("post", ONE + "/events", DATED | {"event": "stay"}, SITE),
    ("put", ONE + "/events/{event}/{number}", DATED, SITE),
    ("put", ONE + "/events/{event}/{number}/cancellation", WHY, SITE),
    ("put", ONE + "/cohort", WHY | {"cohort": "Main"}, SITE),
    ("put", ONE + "/site", DATED | {"site": "02"}, SITE),
    ("put", ONE + "/transfer-undoing", {"site": "02", "reason": "Asked"}, SITE),
    ("put", ONE + "/site-correction", WHY | {"site": "01"}, SITE),
    ("put", ONE + "/code", WHY | {"code": "01-001"}, SITE),
    ("put", ONE + "/withdrawal", DATED, SITE),
    ("get", ONE + "/status", None, TOTALS),
    ("put", ONE + "/status/{change}", DATED | {"status": "screen_failure"}, SITE),
    ("put", ONE + "/status", DATED | {"status": "screen_failure"}, SITE),
    ("post", ONE + "/rescreening", {}, SITE),
    ("get", STUDY + "/responses", None, TOTALS),
    ("post", STUDY + "/exports", {}, EXPORTERS),
    ("get", STUDY + "/exports", None, EXPORTERS),
    ("get", STUDY + "/exports/{export}", None, EXPORTERS),
    ("get", STUDY + "/exports/{export}/file", None, EXPORTERS),
]
# By what follows the participant's code, or else by the whole address.
ENROLLING_AND_DATING = {
    *("/api/v1/token", STUDY, STUDY + "/participants", "", "enrolment-date", "day-1", "visits", "events"),
    *("cohort", "withdrawal", "status", "rescreening"),
}


@pytest.fixture
def study(db):
    more = {
        "arms": ("Drug", "Placebo"),
        "events": (HOSPITAL_STAY,),
        "cohorts": ("Main",),
        "details": (NUMBER,),
    }
    return make_study(visits_and_diary().model_copy(update=more))


@pytest.fixture
def participant(study):
    details = {"mrn": "ZELDA-4471"}
    participant = make_participant(study, name="Zelda Secret", email="zelda@example.org", details=details)
    set_arm(actor=SYSTEM, now=timezone.now(), participant=participant, arm="Placebo")
    complete_form(participant, "mlhfq")
    return participant


def address(path, export=1):
    change = StatusChange.objects.values_list("pk", flat=True).last() or 1
    named = {"study": "TEST", "code": "01-001", "visit": "week4", "event": "stay", "number": 1}
    return path.format(**named, export=export, change=change)


def contents(reply):
    if reply["Content-Type"] != "application/zip":
        return reply.getvalue()
    with ZipFile(io.BytesIO(reply.getvalue())) as archive:
        return b"".join(archive.read(name) for name in archive.namelist())


def test_every_operation_is_listed_and_documents_its_errors(client):
    assert client.get("/api/v1/").url == "/api/v1/docs"
    document = client.get("/api/v1/openapi.json").json()
    found = {
        (method, path): each for path, all_ in document["paths"].items() for method, each in all_.items()
    }
    assert set(found) == {(method, path) for method, path, _, _ in OPERATIONS}
    for (_, path), each in found.items():
        assert each["security"] == [{"BearerToken": []}]
        assert "401" in each["responses"]
        in_path = {one["name"] for one in each["parameters"] if one["in"] == "path"}
        assert in_path == set(re.findall(r"{(\w+)}", path))


@pytest.mark.parametrize("role", sorted(TOTALS))
def test_a_role_can_do_its_part_and_no_more(role, study, participant):
    caller, export = program(study, role, site=None), 1
    for method, path, body, roles in OPERATIONS:
        reply = caller.send(method, address(path, export), body)
        if role not in roles:
            assert problem(reply) == (403, "not_allowed"), path
            continue
        assert reply.status_code in (200, 201, 202), (path, reply.text)
        assert (reply["Cache-Control"], reply.cookies) == ("no-store", {})
        if reply.status_code == 202:
            export = reply.json()["id"]
            run_waiting()
        given = contents(reply)
        assert b"Placebo" not in given or path.endswith("/file"), path
        assert role in SITE or b"zelda" not in given.lower(), path


def test_a_limited_token_enrols_and_dates_and_reads_nothing_else(study, participant):
    caller = Program(allocator(study).memberships.get(), limited=True)
    for method, path, body, _ in OPERATIONS:
        part = path.removeprefix(ONE).removeprefix("/").split("/")[0] if path.startswith(ONE) else path
        # First without accepting them, to see the warnings too.
        cautious = body and {name: value for name, value in body.items() if name != "accept_warnings"}
        replies = [caller.send(method, address(path), each) for each in (cautious, body)]
        if part in ENROLLING_AND_DATING:
            assert replies[1].status_code in (200, 201), (path, replies[1].text)
        else:
            assert problem(replies[1]) == (403, "not_allowed"), path
        for reply in replies:
            assert not re.search("zelda|placebo", reply.text, re.IGNORECASE), path
    facts = caller.read("/api/v1/token")
    assert (facts["limited"], facts["sees_arm"]) == (True, False)


def test_a_limited_token_cannot_test_a_guess_at_a_name(study, participant):
    caller = program(study, limited=True)
    right = {"site": "01", "code": "01-001", "name": "Zelda Secret", "email": "zelda@example.org"}
    guesses = [caller.send("post", "/participants", right | name) for name in ({}, {"name": "Al"})]
    assert (problem(guesses[0]), guesses[0].text) == ((409, "refused"), guesses[1].text)
    own = [caller.send("post", "/participants", right | {"code": "NEW"}) for _ in range(2)]
    assert [each.status_code for each in own] == [201, 200]
    assert (own[0].json()["warnings"], own[0].json()["identity"]) == ([], None)


def test_a_limited_token_cannot_test_a_name_that_it_did_not_enter(study):
    caller = program(study, limited=True)
    ada = {"site": "01", "name": "Ada Lind", "email": "ada@example.org"}
    make_participant(study, code="OLD", name=ada["name"], email=ada["email"])
    failed = {"status": "screen_failure", "on": "2026-03-02", "ground": "criteria_not_met"}
    caller.send("put", "/participants/OLD/status", failed | {"accept_warnings": True})
    assert caller.send("post", "/participants/OLD/rescreening", {"code": "COPIED"}).status_code == 201
    caller.send("post", "/participants", ada | {"code": "EDITED", "name": "A"})
    edited = study.participants.get(code="EDITED")
    with changing_participant(
        edited, actor=caller.staff.actor, now=timezone.now(), right=Right.MANAGE_PARTICIPANTS
    ) as trail:
        store_contact(trail, edited, Contact(ada["name"], ada["email"]))
    for code in ("COPIED", "EDITED"):
        right, wrong = (
            caller.send("post", "/participants", ada | {"code": code, "name": name})
            for name in ("Ada Lind", "Bo")
        )
        assert (problem(right), right.text) == ((409, "refused"), wrong.text)


def test_only_a_role_that_enrols_can_have_a_limited_token(study):
    with pytest.raises(Refused, match="coordinator's or a clinician's"):
        program(study, Role.MANAGER, site=None, limited=True)


@pytest.mark.parametrize("role", sorted(set(Role) - TOTALS))
def test_a_blinded_role_gets_no_token(role, study):
    with pytest.raises(NotAllowed, match="blinded"):
        program(study, role, site=None)


def test_outsiders_get_nothing(client, study, participant):
    client.force_login(make_staff(study))
    other_site, other_study = program(study, site="02"), program(make_study(code="OTHER"), site=None)
    for method, path, body, _ in OPERATIONS:
        url = address(path)
        assert problem(client.generic(method, url)) == (401, "bad_token")
        assert problem(client.generic(method, url, headers={"Authorization": "Bearer x"})) == (
            401,
            "bad_token",
        )
        if "{study}" in path:
            assert problem(other_study.send(method, url, body)) == (404, "not_found")
        if "{code}" in path or "site" in (body or {}):
            assert problem(other_site.send(method, url, body)) == (404, "not_found")
    assert other_site.read("/participants")["participants"] == other_site.changes()[0] == []
    assert [site["code"] for site in other_site.read("")["sites"]] == ["02"]
    assert problem(other_site.send("post", "/exports", {"filters": {"sites": ["01"]}})) == (404, "not_found")


def test_a_token_has_one_role_whatever_else_its_owner_holds(study, participant):
    narrow, by = program(study, site="02"), {"actor": SYSTEM, "now": timezone.now(), "study": study}
    make_participant(study, site="02")
    wide = Program(grant_role(**by, staff=narrow.staff, role=Role.MANAGER, sees_arm=True))
    Staff.objects.update(is_administrator=True)
    seen = wide.read("/participants/01-001")
    assert (seen["arm"], seen["identity"]) == ("Placebo", None)
    assert problem(wide.send("post", "/participants", {"site": "02", "code": "X"})) == (403, "not_allowed")
    [own] = narrow.read("/participants")["participants"]
    assert (own["code"], own["arm"], own["identity"]["name"]) == ("02-001", None, "Synthetic Patient")
    with pytest.raises(NotAllowed):
        require_administrator(wide.token.actor)

    small, large = (each.send("post", "/exports", {}).json()["id"] for each in (narrow, wide))
    order = {"kind": "export", "parameters": {"format": "csv", "filters": {}}}
    in_portal = start_job(**by | {"actor": narrow.staff.actor}, **order).pk
    assert len({small, large, in_portal}) == 3
    assert problem(narrow.send("get", f"/exports/{small}/file")) == (409, "refused")
    run_waiting()
    file = contents(narrow.send("get", narrow.read(f"/exports/{small}")["file"]))
    assert b"02-001" in file
    assert b"01-001" not in file
    assert b"01-001" in contents(wide.send("get", f"/exports/{large}/file"))
    assert [each["id"] for each in narrow.read("/exports")["exports"]] == [small]
    for other in (large, in_portal):
        assert problem(narrow.send("get", f"/exports/{other}/file")) == (404, "not_found")


def test_exports_take_filters_are_limited_and_expire(study, participant, time_machine):
    caller = program(study, Role.SPONSOR, site=None)
    for wrong in ({"as_of": "2026-03-02T10:00"}, {"as_of": 5}, {"since": "March"}, {"site": ["01"]}):
        assert problem(caller.send("post", "/exports", {"filters": wrong})) == (422, "invalid")
    assert "Choose from: csv" in caller.send("post", "/exports", {"format": "pdf"}).json()["message"]
    first = caller.send("post", "/exports", {"filters": {"sites": ["02"]}}).json()
    assert (first["status"], first["filters"], first["file"]) == ("queued", {"sites": ["02"]}, None)
    run_waiting()
    assert b"01-001" not in contents(caller.send("get", f"/exports/{first['id']}/file"))
    replies = [caller.send("post", "/exports", {"filters": {"since": f"2026-01-0{n}"}}) for n in range(1, 7)]
    assert problem(replies[-1]) == (429, "too_many_exports")
    assert caller.read("/exports?limit=5")["next_offset"] == 5
    time_machine.shift(8 * 24 * 3600)
    assert problem(caller.send("get", f"/exports/{first['id']}/file")) == (410, "expired")
