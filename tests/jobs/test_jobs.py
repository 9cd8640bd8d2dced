from dataclasses import replace
from datetime import timedelta

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.erasure import erase_identity
from epro.errors import NotAllowed, Refused
from epro.jobs.models import Job
from epro.jobs.requests import cancel_job
from epro.jobs.results import Expired, open_result
from epro.jobs.running import run_job
from epro.jobs.sweeping import sweep_jobs
from epro.studies.models import Role
from tests.support import gated_job
from tests.support.builders import make_participant, make_staff


def made(job):
    assert run_job(job_id=job.pk, now=timezone.now())
    job.refresh_from_db()
    return job


def fetch(job, **later):
    with open_result(actor=job.actor, now=timezone.now() + timedelta(**later), job=job) as stream:
        return stream.read()


def test_a_file_is_made_once_and_fetched_only_by_its_asker(ask, study):
    job = ask()
    assert ask() == job
    with pytest.raises(Refused, match="not ready"):
        fetch(job)
    assert fetch(made(job)) == b"1"
    assert not run_job(job_id=job.pk, now=timezone.now())
    with pytest.raises(NotAllowed):
        open_result(actor=make_staff(study).actor, now=timezone.now(), job=job)
    entries = Entry.objects.filter(action__startswith="file.").order_by("pk")
    assert [each.action for each in entries] == ["file.requested", "file.downloaded"]
    assert entries[1].new_values["sha256"].startswith("6b86b273ff34fce1")
    assert ask() != job


def test_five_may_wait_and_a_cancelled_one_is_never_made(ask):
    first, *_ = [ask(number=number) for number in range(5)]
    with pytest.raises(Refused, match="5 files"):
        ask()
    cancel_job(actor=first.actor, now=timezone.now(), job=first)
    assert not run_job(job_id=first.pk, now=timezone.now())
    assert ask().status == "queued"


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"format": "doc"}, "no export format"),
        ({"filters": {"since": "soon"}}, "since: "),
        ({"filters": {"as_of": "0001-01-01T00:00+01:00"}}, "Check the year"),
    ],
)
def test_a_bad_export_is_refused_at_once(ask, parameters, cause):
    with pytest.raises(Refused, match=cause):
        ask("export", **parameters)
    assert not Job.objects.exists()


@pytest.mark.parametrize(("identity", "hours"), [(False, 7 * 24), (True, 24)])
def test_a_file_expires_and_is_deleted(ask, identity, hours):
    job = made(ask(holds={"identity": identity}))
    path = job.path
    assert fetch(job, hours=hours, minutes=-5) == b"1"
    sweep_jobs(now=timezone.now() + timedelta(hours=hours))
    assert not default_storage.exists(path)
    with pytest.raises(Expired):
        fetch(job)


def test_a_file_that_a_restore_did_not_bring_back_has_expired(ask):
    job = made(ask())
    default_storage.delete(job.path)
    with pytest.raises(Expired, match="no longer in the server's storage"):
        fetch(job)


@pytest.mark.parametrize(
    ("holds", "change"),
    [
        ({}, lambda study: {"site": study.sites.get(code="02")}),
        ({"identity": True}, lambda study: {"role": Role.SPONSOR}),
        ({"arm": True}, lambda study: {"sees_arm": False}),
    ],
)
def test_a_file_is_refused_once_a_right_that_it_took_is_lost(ask, staff, study, holds, change):
    staff.memberships.update(sees_arm=True)
    job, plain = made(ask(holds=holds)), made(ask())
    assert fetch(job) == b"1"
    staff.memberships.update(**change(study))
    with pytest.raises(NotAllowed, match="no longer lets you"):
        fetch(job)
    if holds:
        assert fetch(plain) == b"1"


def test_an_erasure_takes_the_files_that_named_them(ask, study, participant):
    other = make_participant(study)
    theirs = made(ask(holds={"identity": True, "participants": [participant.pk]}))
    quoting, coded = made(ask(holds={"free_text": True})), made(ask())
    anothers = made(ask(holds={"identity": True, "participants": [other.pk]}))
    paths = [job.path for job in (theirs, quoting, coded, anothers)]
    erase_identity(actor=SYSTEM, now=timezone.now(), participant=participant, confirmation=participant.code)
    with pytest.raises(Expired, match="erased"):
        fetch(theirs)
    afterwards = made(ask(holds={"identity": True}))
    sweep_jobs(now=timezone.now())
    assert [default_storage.exists(path) for path in paths] == [False, False, True, True]
    assert fetch(afterwards) == b"2"


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (Refused("The sheet is too wide."), "The sheet is too wide."),
        (KeyError("Zelda"), "a fault in the software (KeyError)"),
        (OSError(28, "No space left on device", "Zelda.pdf"), "No space left on device"),
    ],
)
def test_a_failure_gives_its_cause_and_no_data(ask, monkeypatch, error, cause):
    def fail(*_):
        raise error

    monkeypatch.setattr(gated_job, "KIND", replace(gated_job.KIND, run=fail))
    job = made(ask())
    assert job.status == "failed"
    assert cause in job.failure
    assert "Zelda" not in job.failure


@pytest.mark.parametrize(("attempts", "status"), [(2, "queued"), (3, "failed")])
def test_a_job_whose_workers_die_is_tried_three_times(ask, attempts, status):
    job, now = ask(), timezone.now()
    path = default_storage.save("jobs/half-written", ContentFile(b"x"))
    Job.objects.update(status="running", attempts=attempts, lease_until=now, path=path)
    sweep_jobs(now=now)
    assert Job.objects.get().status == "running"
    sweep_jobs(now=now + timedelta(seconds=1))
    job.refresh_from_db()
    assert (job.status, default_storage.exists(path)) == (status, False)


def test_the_tick_command_makes_waiting_files(ask):
    job = ask()
    call_command("tick")
    assert fetch(job) == b"1"
