import pytest

from tests.support.builders import utc


@pytest.fixture
def monday_evening(time_machine):
    time_machine.move_to(utc("2026-03-09 18:30"), tick=False)
    return time_machine
