import pytest

from tests.support.builders import make_study, utc
from tests.support.portal import visits_and_diary


@pytest.fixture
def study(db, time_machine):
    time_machine.move_to(utc("2026-03-02 18:00"))
    return make_study(visits_and_diary().model_copy(update={"arms": ("Drug", "Placebo")}))
