import errno
import json
import secrets
import shlex
import shutil
import sys
import threading
from datetime import timedelta
from pathlib import Path
from zipfile import ZipFile

import pytest
from allauth.account.models import EmailAddress
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from allauth.mfa.utils import decrypt
from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.db import IntegrityError, connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry, FreeText
from epro.backups.archive import Writer
from epro.backups.schema import Schema, applied_migrations
from epro.conduct.tick import tick
from epro.conduct.verification import verify
from epro.errors import Refused
from epro.reminders.models import Message
from epro.responses.models import Answer, Response, Score
from epro.studies.links import find_link, link_url
from epro.studies.models import Staff, Study
from tests.support.backups import altered, empty_the_database, everything, members
from tests.support.builders import complete_form, make_participant, make_staff, make_study

pytestmark = pytest.mark.django_db(transaction=True)
AWKWARD = 'Zoë 李 🫀 "q" \\N \\. %s\ttab\r\nline\u2028end\\'


@pytest.fixture
def path(tmp_path):
    return tmp_path / "epro.zip"


@pytest.fixture
def backup(path):
    """Of one answered form. The database is left empty."""
    complete_form(make_participant(make_study()), "mlhfq")
    call_command("backup", path)
    empty_the_database()
    return path


def verified(checkpoint=""):
    verdict = verify(actor=SYSTEM, now=timezone.now(), checkpoint=checkpoint)
    assert verdict.problems == []
    return verdict.checkpoint


def refusal(*arguments):
    with pytest.raises(Refused) as raised:
        call_command(*arguments)
    return str(raised.value)


def test_a_move_through_sqlite_and_postgresql_changes_nothing(launch, path, tmp_path, client):
    if not (shutil.which("initdb") or list(Path("/usr/lib/postgresql").glob("*/bin/initdb"))):
        pytest.skip("needs PostgreSQL: `apt-get install postgresql`")
    study = make_study()
    participant = make_participant(study, now=timezone.now().replace(microsecond=0))
    complete_form(participant, "mlhfq", every=3)
    make_participant(study, name="Zoë 李")
    tick(now=timezone.now())
    staff, secret = make_staff(study), generate_totp_secret()
    TOTP.activate(staff, secret)
    client.force_login(staff)
    FreeText.objects.create(
        participant_id=999, text=AWKWARD, erased_at=timezone.now().replace(microsecond=10)
    )
    token, checkpoint, before = link_url(participant).rpartition("/")[2], verified(), everything()
    call_command("backup", path)

    epro, second, third = f"{shlex.quote(sys.executable)} manage.py", tmp_path / "2.zip", tmp_path / "3.zip"
    on_sqlite = launch(
        *("bash", "-ec", f"{epro} restore {path}; {epro} backup {second}"),
        DATABASE_URL="",
        EPRO_DATA_DIR=str(tmp_path / "laptop"),
    )
    assert on_sqlite.wait() == 0, on_sqlite.output
    steps = f"{epro} restore {second}; {epro} verify --checkpoint {checkpoint}; {epro} backup {third}"
    on_postgresql = launch(
        *("bash", ".ci/with-postgres", "bash", "-ec", f"export DATABASE_URL=$TEST_DATABASE_URL; {steps}"),
        EPRO_DATA_DIR=str(tmp_path / "server"),
    )
    assert on_postgresql.wait() == 0, on_postgresql.output
    assert [json.loads(members(each)["manifest.json"])["database"] for each in (second, third)] == [
        "sqlite",
        "postgresql",
    ]
    empty_the_database()
    call_command("restore", third)

    after, entries = everything(), len(before["audit_entry"])
    assert list(Entry.objects.order_by("pk").values_list("action", flat=True)[entries:]) == [
        *("backup.restored", "backup.restored", "audit.verified", "backup.restored")
    ]
    after["audit_entry"] = after["audit_entry"][:entries]
    assert {name for name in before if before[name] != after[name]} == {"audit_chain", "django_session"}
    assert not Session.objects.exists()
    verified(checkpoint)
    assert find_link(token).participant == participant
    assert decrypt(Staff.objects.get().authenticator_set.get().data["secret"]) == secret
    # SQLite compares times as text, so another spelling would be read correctly but never found.
    assert Answer.objects.filter(entered_at=Answer.objects.first().entered_at).count() == 21
    assert Entry.objects.filter(at=Entry.objects.filter(participant_id=participant.pk).first().at).exists()
    with pytest.raises(IntegrityError, match="cannot be changed"):
        Entry.objects.update(action="forged")


def test_floats_are_exact_and_a_removed_rows_id_is_not_given_again(path):
    complete_form(make_participant(make_study()), "mlhfq")
    numbers = [0.1 + 0.2, 100 / 3, 5e-324]
    for pk, number in zip(
        Score.objects.order_by("pk").values_list("pk", flat=True)[:3], numbers, strict=True
    ):
        Score.objects.filter(pk=pk).update(value=number)
    removed = FreeText.objects.create(text="gone").pk
    FreeText.objects.filter(pk=removed).delete()
    call_command("backup", path)
    empty_the_database()
    call_command("restore", path)
    assert list(Score.objects.order_by("pk").values_list("value", flat=True)[:3]) == numbers
    assert FreeText.objects.create(text="new").pk == removed + 1


def test_a_backup_is_of_one_moment_and_holds_up_no_answer(path, monkeypatch):
    study = make_study()
    waiting = [make_participant(study) for _ in range(5)]
    complete_form(waiting.pop(), "mlhfq")
    add_table = Writer.add_table

    def answer():
        complete_form(waiting.pop(), "mlhfq")
        connection.close()

    def add_table_while_patients_answer(self, name, batches):
        if name in ("audit_chain", "audit_entry", "responses_answer", "responses_response"):
            patient = threading.Thread(target=answer)
            patient.start()
            patient.join()
        return add_table(self, name, batches)

    monkeypatch.setattr(Writer, "add_table", add_table_while_patients_answer)
    call_command("backup", path)
    assert Answer.objects.count() == 5 * 21
    empty_the_database()
    call_command("restore", path)
    assert (Response.objects.count(), Answer.objects.count()) == (1, 21)
    verified()


def test_a_backup_from_an_earlier_release_is_migrated_forward(path):
    staff, today = make_staff(make_study()), applied_migrations()
    try:
        # The migration after this one puts addresses in lower case.
        call_command("migrate", "account", "0005", verbosity=0)
        EmailAddress.objects.create(user=staff, email="Synthetic@Example.org")
        call_command("backup", path)
    finally:
        call_command("migrate", verbosity=0)
    empty_the_database()
    refusal("restore", altered(path, {"tables/studies_staff.jsonl": b""}, reseal=True))
    assert applied_migrations() == today
    call_command("restore", path)
    assert EmailAddress.objects.get(email="synthetic@example.org").user == staff
    assert applied_migrations() == today
    verified()


def test_a_backup_can_stop_part_way_through_what_was_later_squashed(settings, tmp_path, monkeypatch):
    folder = tmp_path / "squashed_migrations"
    folder.mkdir()
    (folder / "__init__.py").touch()
    first, second = (
        f"migrations.CreateModel('{name}', [('id', models.AutoField(primary_key=True))])" for name in "AB"
    )
    for name, body in {
        "one": f"operations = [{first}]",
        "two": f"dependencies = [('epro', 'one')]; operations = [{second}]",
        "both": f"replaces = [('epro', 'one'), ('epro', 'two')]; operations = [{first}, {second}]",
    }.items():
        text = f"from django.db import migrations, models\nclass Migration(migrations.Migration): {body}"
        (folder / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    settings.MIGRATION_MODULES = {"epro": folder.name}
    assert ("epro", "one") not in MigrationLoader(None).graph.nodes
    assert list(Schema([("epro", "one")]).models()) == ["epro_a"]
    assert list(Schema([("epro", "one"), ("epro", "two")]).models()) == ["epro_a", "epro_b"]


@pytest.mark.parametrize(("days", "sent"), [(0, 1), (12, 0)])
def test_a_waiting_reminder_is_sent_after_a_restore_only_if_still_of_use(path, mail_server, days, sent):
    now = timezone.now().replace(hour=12)
    make_participant(make_study(now=now), now=now)
    mail_server.refusals.append("451 Try later")
    tick(now=now)
    assert Message.objects.get().status == "pending"
    call_command("backup", path)
    empty_the_database()
    call_command("restore", path)
    tick(now=now + timedelta(days=days, minutes=10))
    assert len(mail_server.inbox) == sent


def test_a_backup_is_private_and_never_replaces_a_file(path):
    call_command("backup", path)
    first = path.read_bytes()
    assert path.stat().st_mode & 0o777 == 0o600
    assert "exists already" in refusal("backup", path)
    assert "is a folder" in refusal("backup", path.parent)
    assert (list(path.parent.iterdir()), path.read_bytes()) == ([path], first)


def test_a_backup_taken_with_other_keys_than_the_sites_warns(path, settings, capsys):
    make_study()
    call_command("backup", path)
    assert capsys.readouterr().err == ""
    settings.EPRO_AUDIT_KEY = "another"
    call_command("backup", path.with_name("second.zip"))
    assert "not the key that sealed" in capsys.readouterr().err


def test_a_full_disk_leaves_no_file(path, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Writer, "add_manifest", full)
    assert "No space left" in refusal("backup", path)
    assert list(path.parent.iterdir()) == []


def test_a_database_with_data_is_not_overwritten(backup):
    make_study(code="OTHER")
    before = everything()
    assert "holds data" in refusal("restore", backup)
    assert everything() == before


def test_a_site_that_was_started_but_never_used_can_be_restored_into(backup):
    tick(now=timezone.now())
    call_command("restore", backup)
    assert Answer.objects.count() == 21


def test_a_file_that_cannot_be_trusted_is_refused_and_changes_nothing(backup, tmp_path):
    whole, answers, before = backup.read_bytes(), "tables/responses_answer.jsonl", everything()
    rows, other = members(backup)[answers], tmp_path / "other"
    with ZipFile(backup) as file:
        inside = file.getinfo(answers).header_offset + 120
    with ZipFile(other, "w") as file:
        file.writestr("manifest.json", '{"files": []}')
    for content, cause in [
        (other.read_bytes(), "not one made by"),
        (b"", "is empty"),
        (b"SQLite format 3\0", "not a file made by"),
        (whole[: len(whole) // 2], "cut short"),
        (whole[:-1], "cut short"),
        (whole[:inside] + bytes([whole[inside] ^ 255]) + whole[inside + 1 :], "cannot be unpacked"),
    ]:
        other.write_bytes(content)
        assert cause in refusal("restore", other)
    for changes, cause in [
        ({"files": {answers: None}}, "is missing"),
        ({"files": {answers: rows.replace(b'"q1"', b'"q2"')}}, "does not match its checksum"),
        ({"files": {answers: bytes(65 * 2**20)}}, "impossible size"),
        ({"files": {"keys/EPRO_LINK_KEY": b"another"}}, "fingerprint of EPRO_LINK_KEY"),
        ({"files": {"keys/EPRO_LINK_KEY": None, "keys/EPRO_LINK_KEX": b"key"}}, "does not list"),
        ({"format": 2}, "newer release"),
        ({"migrations": [["studies", "9999_future"]]}, "newer release"),
        ({"taken_at": "yesterday"}, "no valid taken_at"),
        ({"tables": {}}, "not as the backup's migrations describe"),
        ({"files": {answers: b"[1]\n"}, "reseal": True}, "does not have"),
        ({"files": {"tables/responses_response.jsonl": b""}, "reseal": True}, "refused a row"),
    ]:
        assert cause in refusal("restore", altered(backup, **changes))
    assert "There is no file" in refusal("restore", tmp_path / "absent")
    assert everything() == before


def test_a_late_failure_puts_the_data_folders_keys_back(backup, settings, tmp_path):
    settings.EPRO_DATA_DIR, settings.EPRO_LINK_KEY = tmp_path, "ours"
    refusal("restore", altered(backup, {"tables/studies_study.jsonl": b""}, reseal=True))
    assert {each.name: each.read_text() for each in (tmp_path / "keys").iterdir()} == {
        "EPRO_LINK_KEY": "ours"
    }
    call_command("restore", backup)
    theirs = members(backup)["keys/EPRO_LINK_KEY"].decode()
    assert [each.read_text() for each in sorted((tmp_path / "keys").iterdir())] == [theirs, "ours"]


def test_a_key_from_the_environment_stays_out_and_must_match(path, settings, monkeypatch, capsys):
    key = settings.EPRO_LINK_KEY
    monkeypatch.setenv("EPRO_LINK_KEY", key)
    make_study()
    call_command("backup", path)
    assert not any(key.encode() in data for data in members(path).values())
    empty_the_database()
    settings.EPRO_LINK_KEY = secrets.token_urlsafe(48)
    monkeypatch.setenv("EPRO_LINK_KEY", settings.EPRO_LINK_KEY)
    assert refusal("restore", path).startswith("EPRO_LINK_KEY does not match")
    monkeypatch.delenv("EPRO_LINK_KEY")
    assert refusal("restore", path).startswith("EPRO_LINK_KEY is not set")
    assert not Study.objects.exists()
    call_command("restore", path, "--without-key", "EPRO_LINK_KEY")
    assert "link and PIN stops working" in capsys.readouterr().out
    assert Study.objects.exists()
