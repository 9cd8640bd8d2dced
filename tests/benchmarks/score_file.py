"""Time `epro score` on synthetic MLHFQ files. Exits non-zero if it is too slow or its memory grows.

Run on Linux, from the checkout: .venv/bin/python tests/benchmarks/score_file.py
"""

import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MANAGE = Path(__file__).parents[2] / "manage.py"
RUNS = 3
TARGET_ROWS, TARGET_SECONDS = 100_000, 5
MOST_GROWTH_MEGABYTES = 10
GAP_RATE = 0.02
# A process starts with its parent's peak memory, so the parent must be a small one.
_WATCH = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss, file=sys.stderr)
"""


def write_answers(path, rows):
    chance = random.Random(1)
    weights = [GAP_RATE, *[(1 - GAP_RATE) / 6] * 6]
    with path.open("w") as file:
        print("subject", *(f"q{number}" for number in range(1, 22)), sep=",", file=file)
        for row in range(rows):
            file.write(f"S{row:07},{','.join(chance.choices(['', *'012345'], weights, k=21))}\n")


def measure(path, rows):
    """Wall seconds, CPU seconds and peak megabytes of one whole process, start-up included."""
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        command = [sys.executable, MANAGE, "score", "mlhfq", path, "--missing", "prorate"]
        run = subprocess.run([sys.executable, "-c", _WATCH, *command], stdout=output, stderr=subprocess.PIPE)
        elapsed = time.perf_counter() - started
        output.seek(0)
        if run.returncode or sum(1 for _ in output) != rows + 1:
            sys.exit("epro score did not score every row.")
    cpu, kilobytes = map(float, run.stderr.split()[-2:])
    return elapsed, cpu, kilobytes / 1024


def main():
    medians = {}
    print(f"{'rows':>9} {'wall s':>7} {'CPU s':>7} {'peak MB':>8}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "answers.csv")
        for rows in (10_000, TARGET_ROWS, 400_000):
            write_answers(path, rows)
            runs = [measure(path, rows) for _ in range(RUNS)]
            wall, cpu, memory = medians[rows] = list(map(statistics.median, zip(*runs, strict=True)))
            print(f"{rows:>9,} {wall:>7.2f} {cpu:>7.2f} {memory:>8.1f}", flush=True)
    if medians[TARGET_ROWS][1] > TARGET_SECONDS:
        sys.exit(f"{TARGET_ROWS:,} rows took more than {TARGET_SECONDS} s of CPU time.")
    if medians[max(medians)][2] - medians[min(medians)][2] > MOST_GROWTH_MEGABYTES:
        sys.exit("Memory grows with the file.")


if __name__ == "__main__":
    main()
