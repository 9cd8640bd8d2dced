"""Timing whole `epro export` processes, and PostgreSQL's COPY of the same rows."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from django.db import connection

from epro.responses.models import Answer
from tests.benchmarks.figures import Figure
from tests.benchmarks.loading import execute

# The process reports its own peak, because the one that `wait4` gives starts at this process's size.
_MEASURED = """
import atexit, runpy, sys, time
def report():
    peak = next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM"))
    print(time.process_time(), peak)
atexit.register(report)
sys.argv = sys.argv[1:]
runpy.run_path(sys.argv[0], run_name="__main__")
"""
_MANAGE = Path(__file__).parents[2] / "manage.py"


@contextmanager
def _exported(bench, *options):
    """The folder, its rows by file, and the process's wall seconds, CPU seconds and peak megabytes."""
    with tempfile.TemporaryDirectory(dir=bench.services.folder) as folder:
        command = [sys.executable, "-c", _MEASURED, _MANAGE, "export", bench.study.code, "--out", folder]
        started = time.perf_counter()
        printed = subprocess.run([*command, *options], stdout=subprocess.PIPE, text=True, check=True).stdout
        wall = time.perf_counter() - started
        cpu, kilobytes = map(float, printed.split()[-2:])
        files = json.loads(Path(folder, "manifest.json").read_bytes())["files"]
        yield Path(folder), {each["name"]: each["rows"] for each in files}, (wall, cpu, kilobytes / 1024)


def _figures(work, cost, seconds=None, megabytes=None):
    wall, cpu, peak = cost
    yield Figure(f"{work}: time", wall, "s", under=seconds)
    yield Figure(f"{work}: CPU time, without PostgreSQL's", cpu, "s")
    yield Figure(f"{work}: memory", peak, "MB", under=megabytes)


def _copy_seconds(path):
    """The finished rows are loaded into one table first, so COPY has nothing to join or work out."""
    with path.open(encoding="utf-8", newline="") as file:
        columns = ", ".join(f'"{name}" text' for name in next(csv.reader(file)))
    execute(f"CREATE UNLOGGED TABLE exported ({columns})")
    with connection.cursor() as cursor:
        with path.open("rb") as file, cursor.copy("COPY exported FROM STDIN (FORMAT csv, HEADER)") as copy:
            while block := file.read(1 << 20):
                copy.write(block)
        cursor.execute("SELECT count(answer_id) FROM exported")
        if cursor.fetchone()[0] != Answer.objects.count():
            raise RuntimeError("answers.csv does not hold every answer.")
    # By psql, because reading a million rows one by one in Python would take longer than COPY does.
    command = ["psql", os.environ["DATABASE_URL"], "-Xqc", "COPY exported TO STDOUT (FORMAT csv, HEADER)"]
    with path.with_name("copied.csv").open("wb") as file:
        started = time.perf_counter()
        subprocess.run(command, stdout=file, check=True)
        elapsed = time.perf_counter() - started
    execute("DROP TABLE exported")
    return elapsed


def csv_figures(bench):
    with _exported(bench, "--table", "answers") as (folder, rows, cost):
        yield Figure("Rows in `answers.csv`", rows["answers.csv"], "")
        yield from _figures("`answers.csv` alone", cost, seconds=15, megabytes=300)
        yield Figure("PostgreSQL's COPY of the same rows", _copy_seconds(folder / "answers.csv"), "s")
    with _exported(bench) as (_, rows, cost):
        yield Figure("Rows in all CSV files", sum(rows.values()), "")
        yield from _figures("All CSV files", cost, megabytes=300)


def sdtm_figures(bench):
    with _exported(bench, "--format", "sdtm") as (_, rows, cost):
        if rows["qs.xpt"] < Answer.objects.count():
            raise RuntimeError("qs.xpt has fewer rows than the study has answers.")
        yield from _figures("SDTM", cost, seconds=120, megabytes=2000)
