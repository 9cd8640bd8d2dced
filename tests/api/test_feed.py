from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest
from django.core.management import call_command
from django.db import connection, transaction
from django.utils import timezone

from epro.api import feed_positions
from epro.audit.actors import SYSTEM
from epro.audit.models import Entry, FreeText
from epro.conduct.amending import amend, rescore
from epro.conduct.erasure import erase_identity
from epro.conduct.locking import lock_study, unlock_study
from epro.responses.entry.answering import save_answers
from epro.responses.review.correcting import correct_answers
from epro.responses.review.voiding import void_response
from epro.schedule.editing import with_values
from epro.schedule.protocol import Offset, Protocol, Visit
from epro.studies.drafting import edit_protocol, working_copy
from epro.studies.models import Role
from epro.studies.typed_text.redacting import REDACTED, Ground, redact_text
from tests.support.api import problem, program
from tests.support.backups import empty_the_database
from tests.support.builders import complete_form, make_participant, make_study, open_form


def by(actor=SYSTEM):
    return {"actor": actor, "now": timezone.now()}


def adopt(study, **values):
    edit_protocol(**by(), study=study, edit=lambda protocol: with_values(protocol, **values))
    amend(**by(), study=study, reviewed=working_copy(study), reason="Amendment")


def answered(study, **more):
    return complete_form(make_participant(study), "mlhfq", **more)


def ids(responses):
    return [each["id"] for each in responses]


def test_every_kind_of_change_comes_once(study):
    caller, cursor = program(study), ""

    def news():
        nonlocal cursor
        responses, cursor = caller.changes(cursor)
        return responses

    def total(response):
        return next(
            (each["value"], each["missing_rule"]) for each in response["scores"] if each["name"] == "total"
        )

    assert news() == []
    response, drafter = answered(study, every=2), make_participant(study)
    save_answers(**by(drafter.actor), assessment=open_form(drafter, "mlhfq"), answers={"q1": 4})
    [done] = news()
    assert (done["participant"], done["visit"], done["status"]) == ("01-001", "start", "completed")
    assert (total(done), [each["value"] for each in done["answers"]]) == ((42, "strict"), [2] * 21)
    assert news() == []

    correct_answers(**by(caller.staff.actor), response=response, answers={"q1": None}, reason="Slip")
    [corrected] = news()
    assert (corrected["id"], total(corrected)) == (response.pk, (None, "strict"))
    assert [(each["item"], each["status"]) for each in corrected["answers"] if each["corrected"]] == [
        ("q1", "blank")
    ]

    adopt(study, missing="prorate")
    assert news() == []
    rescore(**by(), study=study, reason="Analysis plan")
    assert [total(each) for each in news()] == [(42, "prorate")]

    void_response(**by(caller.staff.actor), response=response, reason="Misfiled")
    assert [(each["status"], each["answers"], each["scores"]) for each in news()] == [("voided", [], [])]

    lock_study(**by(), study=study, reason="Interim")
    [partial] = news()
    assert (partial["status"], partial["scores"], len(partial["answers"])) == ("partial", [], 1)
    unlock_study(**by(), study=study, reason="Carry on")
    assert [(each["id"], each["status"], each["answers"]) for each in news()] == [
        (partial["id"], "draft", [])
    ]
    assert Entry.objects.filter(action="responses.fetched").count() == 6


@pytest.mark.django_db
def test_free_text_is_withheld_as_in_exports_and_its_erasure_is_a_change():
    visit = Visit(key="start", name="Start", due=Offset(anchor="enrolment"), forms=("actg-qol",))
    study = make_study(Protocol(visits=(visit,)))
    caller, participant = program(study), make_participant(study)
    complete_form(participant, "actg-qol", comment="Call Zelda")

    def texts(cursor=""):
        [response], cursor = caller.changes(cursor)
        return [each["text"] for each in response["answers"] if each["text"]], cursor

    assert texts()[0] == ["withheld"]
    adopt(study, export_free_text=True)
    given, cursor = texts()
    typed = FreeText.objects.get(text="Call Zelda")
    redact_text(**by(), text=typed, ground=Ground.values[0], passages=["Call"])
    redacted, cursor = texts(cursor)
    assert redacted == [f"{REDACTED} Zelda"]
    erase_identity(**by(), participant=participant, confirmation=participant.code)
    assert (given, texts(cursor)[0]) == (["Call Zelda"], ["erased"])


def test_a_backlog_and_a_change_between_pages_lose_nothing(study, monkeypatch):
    monkeypatch.setattr(feed_positions, "ENTRIES_PER_CALL", 1)
    caller, made = program(study), [answered(study) for _ in range(3)]
    page = caller.read("/responses")
    assert (ids(page["responses"]), page["more"]) == ([made[0].pk], True)
    void_response(**by(caller.staff.actor), response=made[0], reason="Misfiled")
    assert ids(caller.changes(page["cursor"], limit=1)[0]) == [each.pk for each in made]
    assert problem(caller.send("get", "/responses?cursor=7")) == (422, "invalid")
    wider = program(study, Role.SPONSOR, site=None)
    assert problem(wider.send("get", f"/responses?cursor={page['cursor']}")) == (410, "cursor_gone")


def test_a_reader_that_is_overtaken_numbers_nothing_twice(study, monkeypatch):
    caller, response, number, seen = program(study), answered(study), feed_positions._number, []

    def overtaken(*arguments):
        monkeypatch.undo()
        seen.extend(caller.changes())
        return number(*arguments)

    monkeypatch.setattr(feed_positions, "_number", overtaken)
    assert not feed_positions.catch_up(study)
    assert (ids(seen[0]), caller.changes(seen[1])[0]) == ([response.pk], [])


@pytest.mark.django_db(transaction=True)
def test_a_late_commit_is_not_missed():
    study = make_study()
    caller, slow, quick = program(study), make_participant(study), make_participant(study)
    caller.read("")
    written, may_commit = Event(), Event()

    def answer_slowly():
        try:
            with transaction.atomic():
                response = complete_form(slow, "mlhfq")
                written.set()
                assert may_commit.wait(30)
            return response
        finally:
            connection.close()

    with ThreadPoolExecutor(1) as pool:
        pending = pool.submit(answer_slowly)
        assert written.wait(30)
        # SQLite has one writer at a time, so there nothing can overtake.
        overtaking = [complete_form(quick, "mlhfq").pk] if connection.vendor == "postgresql" else []
        before, cursor = caller.changes() if overtaking else ([], "")
        may_commit.set()
        late = pending.result()
    assert all(late.pk < pk for pk in overtaking)
    assert (ids(before), ids(caller.changes(cursor)[0])) == (overtaking, [late.pk])


@pytest.mark.django_db(transaction=True)
def test_a_cursor_survives_a_restore_unless_it_is_newer_than_the_backup(tmp_path):
    study = make_study()
    caller = program(study)
    answered(study)
    _, older = caller.changes()
    unread = answered(study)
    call_command("backup", tmp_path / "backup.zip")
    answered(study)
    _, newer = caller.changes(older)
    empty_the_database()
    call_command("restore", tmp_path / "backup.zip")
    since = answered(study)
    assert ids(caller.changes(older)[0]) == [unread.pk, since.pk]
    assert problem(caller.send("get", f"/responses?cursor={newer}")) == (410, "cursor_gone")
