"""How fast gunicorn saves an answer and returns the next question, beside a bare view."""

import os
import re
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import quantiles
from threading import Event

from django.conf import settings
from django.utils import timezone

from epro.responses.models import Answer, Assessment
from epro.studies.links import find_link
from tests.benchmarks import bare
from tests.benchmarks.phone import Line, Sitting, load_first_page
from tests.support.servers import HOST, Process, _database_url, free_port, listening, wait_for

CLIENTS = 8
WORKERS = 2
# The two kinds of work take turns, so that whatever else the machine does weighs on both.
ROUNDS, SECONDS = 4, 1.0
MOST_TOKENS = 96
# The last of the MLHFQ's 21 questions leads to the review, and not to a question.
ANSWERS_EACH = 20


def measure_answering(tokens: list[str]) -> dict[str, float]:
    """`tokens` are of links whose participants have an open, unstarted MLHFQ. Give it MOST_TOKENS."""
    if len(tokens) < CLIENTS:
        raise ValueError(f"Measuring needs at least {CLIENTS} links, and was given {len(tokens)}.")
    forms = [(token, _open_form(token)) for token in tokens[:MOST_TOKENS]]
    with _server() as port, ThreadPoolExecutor(CLIENTS) as pool:
        lines = [Line(port) for _ in range(CLIENTS)]
        load_first_page(lines[0], tokens[0])
        first_page = lines[0].received
        shares = [forms[start::CLIENTS] for start in range(CLIENTS)]
        sittings = list(pool.map(lambda line, share: [Sitting(line, *each) for each in share], lines, shares))
        workers = {line.ask(bare.PATH, {}) for line in lines}
        saving = [(each.answer for each in mine for _ in range(ANSWERS_EACH)) for mine in sittings]
        plain = [iter(lambda line=line: partial(line.ask, bare.PATH, {}), None) for line in lines]
        saves, bares, received = _Timing(), _Timing(), 0
        for _ in range(ROUNDS):
            bares.run(pool, plain)
            received -= sum(line.received for line in lines)
            saves.run(pool, saving)
            received += sum(line.received for line in lines)
        resident = max(map(_resident_bytes, workers))
        for line in lines:
            line.connection.close()
    _check_stored([each for mine in sittings for each in mine])
    return {
        "saves_per_second": saves.per_second,
        "bare_per_second": bares.per_second,
        "percent_of_bare": 100 * saves.per_second / bares.per_second,
        "p95_ms": 1000 * quantiles(saves.waits, n=20)[-1],
        "first_page_kb": first_page / 1000,
        "question_kb": received / len(saves.waits) / 1000,
        "worker_mb": resident / 1e6,
        "answers_checked": len(saves.waits),
    }


class _Timing:
    def __init__(self):
        self.waits, self.seconds = [], 0.0

    @property
    def per_second(self):
        return len(self.waits) / self.seconds

    def run(self, pool, clients):
        """Each client yields its requests. All stop once one runs out, so that the load stays even."""
        start, over = time.perf_counter(), Event()

        def work(requests):
            for request in requests:
                began = time.perf_counter()
                request()
                self.waits.append(time.perf_counter() - began)
                if over.is_set() or time.perf_counter() > start + SECONDS:
                    break
            over.set()

        list(pool.map(work, clients))
        self.seconds += time.perf_counter() - start


def _open_form(token):
    now = timezone.now()
    forms = find_link(token).participant.assessments.filter(status__in=Assessment.UNSTARTED)
    return forms.filter(instrument="mlhfq", opens_at__lte=now, closes_at__gt=now).earliest("opens_at").pk


@contextmanager
def _server():
    port = free_port()
    command = [sys.executable, "-m", "gunicorn", "--config=python:config.gunicorn", "--log-level=info"]
    command += [f"--bind={HOST}:{port}", f"--workers={WORKERS}", "tests.benchmarks.bare_wsgi"]
    env = os.environ | {
        "DJANGO_SETTINGS_MODULE": "config.settings",
        "DATABASE_URL": _database_url(),
        "EPRO_DATA_DIR": str(settings.EPRO_DATA_DIR),
    }
    bare.create_table()
    with tempfile.TemporaryDirectory() as folder:
        server = Process(command, env=env, log=Path(folder) / "gunicorn.log")
        try:
            wait_for(
                lambda: listening(port) and server.output.count("Booting") >= WORKERS, "gunicorn", server
            )
            yield port
        except Exception as error:
            error.add_note(server.output[-3000:])
            raise
        finally:
            server.stop()
            bare.drop_table()


def _resident_bytes(pid):
    return 1024 * int(re.search(r"VmRSS:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[1])


def _check_stored(sittings):
    told = {(each.assessment_id, *answer) for each in sittings for answer in each.acknowledged.items()}
    rows = Answer.objects.filter(response__assessment__in=[each.assessment_id for each in sittings])
    stored = set(rows.filter(replaced_at=None).values_list("response__assessment", "item", "value"))
    if told != stored:
        lost, extra = len(told - stored), len(stored - told)
        raise RuntimeError(f"{lost} acknowledged answers are not stored, and {extra} others are.")
