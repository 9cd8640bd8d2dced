import pytest

from tests.support.builders import make_staff, make_study, utc
from tests.support.portal import visits_and_diary


@pytest.fixture(autouse=True)
def _today(db, time_machine):
    time_machine.move_to(utc("2026-03-02 18:00"))


@pytest.fixture
def study():
    return make_study(visits_and_diary())


@pytest.fixture
def staff(study):
    return make_staff(study)
