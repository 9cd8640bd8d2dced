"""Which clock a test reads."""

import subprocess
import sys
import time

import pytest
from django.utils import timezone

from tests.support.builders import utc


def clock_of_another_process():
    return float(subprocess.check_output([sys.executable, "-c", "import time; print(time.time())"]))


@pytest.fixture
def read_by_a_fixture():
    return timezone.now()


def test_the_clock_is_stopped_by_default():
    assert [timezone.now(), timezone.now()] == [utc("2026-03-02 18:00")] * 2


def test_fixtures_read_the_stopped_clock(read_by_a_fixture):
    assert read_by_a_fixture == utc("2026-03-02 18:00")


def test_the_clock_stays_stopped_where_a_test_moves_it(time_machine):
    time_machine.shift(90)
    assert [timezone.now(), timezone.now()] == [utc("2026-03-02 18:01:30")] * 2
    time_machine.move_to(utc("2027-01-01 09:00"))
    assert [timezone.now(), timezone.now()] == [utc("2027-01-01 09:00")] * 2


@pytest.mark.real_clock
def test_the_marker_gives_the_real_clock():
    assert time.time() <= clock_of_another_process() <= time.time()


def test_a_test_that_can_start_the_site_shares_its_clock(start_site):
    assert time.time() <= clock_of_another_process() <= time.time()
