"""A test that hangs fails, instead of holding up the run."""

import signal
import subprocess
import sys

from tests.support.servers import PATIENCE_SECONDS, ROOT

HANGS = """
import threading

import pytest

@pytest.mark.timeout(0.1, func_only=True)
def test_hangs():
    threading.Event().wait()

def test_comes_next():
    pass
"""


def test_a_test_with_no_marker_runs_against_an_alarm():
    seconds_left, _ = signal.getitimer(signal.ITIMER_REAL)
    assert seconds_left > 0


def test_a_hang_under_the_stopped_clock_fails_only_its_own_test(tmp_path):
    (tmp_path / "test_hanging.py").write_text(HANGS)
    options = ["-c", "pyproject.toml", "-p", "tests.support.clock", "-p", "no:cacheprovider"]
    command = [sys.executable, "-m", "pytest", *options, tmp_path]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=PATIENCE_SECONDS)
    assert "Failed: Timeout" in run.stdout
    assert "1 failed, 1 passed" in run.stdout
