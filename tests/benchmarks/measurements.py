"""What `make bench` measures. Each function takes a Bench and yields figures.

They run in the order written, on one database, so those that change it come last.
"""

import statistics
import sys
import time
from collections import Counter
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.test import Client
from django.utils import timezone
from redis import Redis

from config.celery import app
from epro.conduct.tick import tick
from epro.conduct.windows import advance_windows
from epro.reminders.models import Message
from epro.responses.models import Answer, Assessment
from epro.studies.links import link_url
from epro.studies.models import Participant, Study
from tests.benchmarks import score_file
from tests.benchmarks.answering import MOST_TOKENS, measure_answering
from tests.benchmarks.exporting import csv_figures, sdtm_figures
from tests.benchmarks.figures import Figure
from tests.benchmarks.loading import execute, insert_from
from tests.benchmarks.services import Services
from tests.support.builders import make_staff
from tests.support.servers import HOST, wait_for

REPEATS = 5
SENDERS = 4
MAIL_SECONDS, STANDSTILL_SECONDS = 180, 30
MEASUREMENTS = {}


@dataclass(frozen=True)
class Bench:
    study: Study
    size: int
    services: Services


def measurement(function):
    MEASUREMENTS[function.__name__] = function
    return function


def seconds(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def median_ms(work):
    """After one run that warms the caches."""
    work()
    return 1000 * statistics.median(seconds(work) for _ in range(REPEATS))


@measurement
def pages(bench):
    client = Client(SERVER_NAME=HOST)
    client.force_login(make_staff(bench.study, site=None))

    def load(address):
        status = client.get(f"/studies/{bench.study.code}/{address}").status_code
        if status != 200:
            raise RuntimeError(f"{address} gave status {status}.")

    last_page = f"participants/?page={bench.size}"
    views = [f"{last_page}&sort={column}" for column in ("code", "name", "answered", "next", "-missed")]
    yield Figure("Answers in the study", Answer.objects.count(), "")
    for work, addresses in {
        "Worklist": ["today/"],
        "Participant list": ["participants/"],
        "Participant list, slowest sort or search": [*views, "participants/?q=01-0"],
        "Completion": ["completion/"],
        "Completion, diary days": ["completion/diary/"],
        "Completion, missing answers": ["completion/items/"],
    }.items():
        slowest = max(median_ms(lambda address=address: load(address)) for address in addresses)
        yield Figure(work, slowest, "ms", under=300)


@measurement
def csv_export(bench):
    yield from csv_figures(bench)


@measurement
def sdtm_export(bench):
    yield from sdtm_figures(bench)


def _settle(now):
    """Lets the tick catch up, and takes whatever it queues as sent."""
    done = tick(now=now)
    Message.objects.filter(status=Message.Status.PENDING).update(status=Message.Status.SENT, finished_at=now)
    Redis.from_url(settings.REDIS_URL).flushdb()
    execute("VACUUM ANALYZE reminders_reminder, reminders_message, responses_assessment")
    return done


@measurement
def idle_tick(bench):
    now = timezone.now()
    if _settle(now).participants_advanced:
        raise RuntimeError("The study was built with windows that are behind the clock.")

    def idle():
        done = tick(now=now)
        if done.participants_advanced or done.queued or done.handed_over:
            raise RuntimeError(f"The tick was not idle: {done}")

    yield Figure("Tick with nothing due", median_ms(idle), "ms", under=200)


@measurement
def answering(bench):
    forms = Assessment.objects.filter(instrument="mlhfq", status=Assessment.Status.OPEN)
    people = Participant.objects.filter(pk__in=forms.values("participant")).order_by("pk")[:MOST_TOKENS]
    found = measure_answering([link_url(each).rpartition("/")[2] for each in people])
    yield Figure("Save an answer and return the next question", found["saves_per_second"], "a second")
    yield Figure("Bare view, one read and one insert", found["bare_per_second"], "a second")
    yield Figure("Saving, as a share of the bare view", found["percent_of_bare"], "%", at_least=25)
    yield Figure("Saving, 95th percentile", found["p95_ms"], "ms", under=100)
    yield Figure("First patient page", found["first_page_kb"], "KB", under=100)
    yield Figure("Each further question", found["question_kb"], "KB", under=10)
    yield Figure("Web worker", found["worker_mb"], "MB", under=150)


@measurement
def scoring(bench):
    path, rows = bench.services.folder / "answers.csv", 10 * bench.size
    score_file.write_answers(path, rows)
    _, cpu, megabytes = score_file.measure(path, rows)
    work = "`epro score`, 10 rows a participant"
    yield Figure(f"{work}: CPU time", cpu, "s", under=score_file.TARGET_SECONDS)
    yield Figure(f"{work}: memory", megabytes, "MB")


@measurement
def reminders(bench):
    """One more form opens for everyone, after the study's reminder time, so each is reminded at once."""
    _settle(timezone.now())
    now = timezone.now()
    insert_from(
        Assessment,
        "studies_participant",
        participant="id",
        slot="'unscheduled:everyone'",
        kind="'unscheduled'",
        instrument="'mlhfq'",
        due_on="(now() AT TIME ZONE time_zone)::date",
        time_zone="time_zone",
        opens_at=f"'{now.isoformat()}'",
        closes_at=f"'{(now + timedelta(days=7)).isoformat()}'",
        status="'upcoming'",
    )
    execute("ANALYZE responses_assessment")
    received = bench.services.mail.received
    received.clear()
    command = [sys.executable, "-m", "celery", "-A", "config", "worker", f"--concurrency={SENDERS}"]
    command += ["--queues=celery", "--without-mingle", "--without-gossip"]
    with bench.services.process("worker", *command) as worker:
        wait_for(lambda: app.control.ping(timeout=0.5), "a Celery worker", worker)
        opening = seconds(lambda: advance_windows(now=timezone.now()))
        yield Figure("A window opens for everyone at once", opening, "s")
        started = time.perf_counter()
        queued = tick(now=timezone.now()).queued
        yield Figure("A reminder due for everyone: queued", time.perf_counter() - started, "s", under=15)
        if queued < bench.size:
            raise RuntimeError(f"Only {queued} of {bench.size} reminders were queued.")
        _wait_for_mail(received, bench.size, worker)
        elapsed = time.perf_counter() - started
    if doubled := [each for each, count in received.items() if count > 1]:
        raise RuntimeError(f"{len(doubled)} people were sent more than one message.")
    yield Figure("A reminder due for everyone: all at the mail server", elapsed, "s", under=MAIL_SECONDS)


def _wait_for_mail(received, expected, worker):
    """Slow is a figure, so only a standstill is a failure."""
    arrived, moved = 0, time.monotonic()
    while arrived < expected:
        time.sleep(0.25)
        if (count := sum(address.startswith("patient") for address in list(received))) > arrived:
            arrived, moved = count, time.monotonic()
        elif time.monotonic() - moved > STANDSTILL_SECONDS:
            states = Counter(Message.objects.values_list("status", flat=True))
            raise RuntimeError(f"Only {arrived} of {expected} arrived: {states}\n{worker.output[-3000:]}")
