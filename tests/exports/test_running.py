import errno
import hashlib
import io
import json
from concurrent.futures import ThreadPoolExecutor
from zipfile import ZipFile

import pytest
from django.db import connection

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.verification import verify
from epro.errors import NotAllowed, Refused
from epro.exports import running
from epro.exports.record_stream import stream
from epro.exports.running import export_to_folder, export_zip
from epro.studies.models import Role
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc

NOW = utc("2026-09-22 16:00")


def to_folder(study, folder, actor=SYSTEM):
    return export_to_folder(actor=actor, now=NOW, study=study, format_name="csv", folder=folder)


def test_the_manifest_counts_and_fingerprints_every_file(trial, export):
    files = export(trial, make_staff(trial, Role.SPONSOR, site=None).actor)
    manifest = json.loads((files.folder / "manifest.json").read_bytes())
    listed = {each["name"]: each for each in manifest["files"]}
    assert {path.name for path in files.folder.iterdir()} == {*listed, "manifest.json"}
    for name, each in listed.items():
        assert each["sha256"] == hashlib.sha256((files.folder / name).read_bytes()).hexdigest()
        assert each["rows"] == len(files[name.removesuffix(".csv")])
    assert listed["answers.csv"]["rows"] == 4 * 21
    assert manifest["requested_by"] == "Synthetic sponsor"
    assert manifest["data_cut"] == "2026-09-22T16:00:00+00:00"
    assert manifest["filters"] == {"sites": ["01", "02"]}


def test_a_download_holds_the_same_files_and_is_audited(trial, export):
    actor = make_staff(trial, site="02").actor
    folder = export(trial, actor).folder
    with export_zip(actor=actor, now=NOW, study=trial, format_name="csv") as download:
        archive = ZipFile(io.BytesIO(download.read()))
    zipped = {name: archive.read(name) for name in archive.namelist()}
    assert zipped == {path.name: path.read_bytes() for path in folder.iterdir()}
    entry = Entry.objects.filter(action="study.exported").latest("pk")
    assert (entry.actor_id, entry.new_values["delivery"]) == (actor.id, "download")
    assert entry.new_values["manifest_sha256"] == hashlib.sha256(zipped["manifest.json"]).hexdigest()
    assert not verify(actor=SYSTEM, now=NOW).problems


def test_a_coordinator_gets_nothing_of_another_site(trial, export):
    files = export(trial, make_staff(trial, site="01").actor)
    assert set(files["audit_trail"]["subject"]) == {"00123"}
    assert "02-001" not in files.everything
    assert "West Clinic" not in files.everything


@pytest.mark.parametrize("role", [Role.MONITOR, Role.CLINICIAN, "manager of another study"])
def test_others_are_refused(trial, tmp_path, role):
    staff = make_staff(trial, role) if role in Role.values else make_staff(make_study(code="B"), Role.MANAGER)
    with pytest.raises(NotAllowed):
        to_folder(trial, tmp_path / "out", staff.actor)
    with pytest.raises(NotAllowed):
        export_zip(actor=staff.actor, now=NOW, study=trial, format_name="csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("step", ["write_manifest", "recording"])
def test_a_full_disk_leaves_no_file_and_no_audit_entry(trial, tmp_path, monkeypatch, step):
    def full(*args, **kwargs):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(running, step, full)
    with pytest.raises(Refused, match="No space left"):
        to_folder(trial, tmp_path / "new" / "out")
    assert not list(tmp_path.iterdir())
    assert not Entry.objects.filter(action="study.exported").exists()


@pytest.mark.django_db(transaction=True)
def test_a_patient_can_answer_during_an_export_and_is_not_in_it(export, monkeypatch):
    study = make_study(now=NOW)
    first, second = make_participant(study, now=NOW), make_participant(study, now=NOW)
    complete_form(first, "mlhfq", now=NOW, every=1)

    def answer():
        try:
            complete_form(second, "mlhfq", now=NOW, every=2)
        finally:
            connection.close()

    def interrupted(scope):
        for record in stream.records(scope):
            yield record
            if record.participant == first:
                with ThreadPoolExecutor() as pool:
                    pool.submit(answer).result()

    with monkeypatch.context() as patch:
        patch.setattr(stream, "PARTICIPANTS_PER_BATCH", 1)
        patch.setattr(running, "records", interrupted)
        during = export(study)
    assert during.rows("scores", "value", score="total") == [("21",)]
    assert during.rows("audit_trail", "subject", action="response.completed") == [("01-001",)]
    assert export(study).rows("scores", "value", score="total") == [("21",), ("42",)]
    assert getattr(connection, "transaction_mode", "IMMEDIATE") == "IMMEDIATE"
