"""Timing the whole measurement and change jobs."""

import time

from django.db.models import Count
from django.utils import timezone

from epro.jobs.models import Job
from epro.jobs.requests import start_job
from epro.jobs.running import run_job
from epro.studies.models import Role
from tests.benchmarks.figures import Figure
from tests.benchmarks.measurements import measurement
from tests.support.builders import make_staff

PARTICIPANTS = 4000


def _enough_sites(study):
    codes, participants = [], 0
    for code, count in (
        study.participants.values_list("site__code").annotate(Count("pk")).order_by("site__code")
    ):
        if participants < PARTICIPANTS:
            codes.append(code)
            participants += count
    return codes, participants


@measurement
def analyses(bench):
    sponsor = make_staff(bench.study, Role.SPONSOR, site=None).actor
    sites, participants = _enough_sites(bench.study)
    yield Figure("Participants in the statistical reports", participants, "")
    for kind in ("measurement", "change"):
        parameters = {"instrument": "mlhfq", "sites": sites}
        job = start_job(
            actor=sponsor, now=timezone.now(), study=bench.study, kind=kind, parameters=parameters
        )
        started, used = time.perf_counter(), time.process_time()
        run_job(job_id=job.pk, now=timezone.now())
        wall, cpu = time.perf_counter() - started, time.process_time() - used
        job.refresh_from_db()
        if job.status != Job.Status.DONE:
            raise RuntimeError(f"The {kind} job is {job.status}: {job.failure}")
        yield Figure(f"The {kind} report: time", wall, "s", under=60)
        yield Figure(f"The {kind} report: CPU time, without PostgreSQL's", cpu, "s")
