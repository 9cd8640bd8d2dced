import pytest
from django.core.cache import cache

from tests.support.builders import make_staff, make_study, utc
from tests.support.portal import visits_and_diary


@pytest.fixture(autouse=True)
def _fresh_site(db, time_machine):
    time_machine.move_to(utc("2026-03-02 18:00"))
    cache.clear()


@pytest.fixture
def study():
    return make_study(visits_and_diary())


@pytest.fixture
def coordinator(client, study):
    """A client signed in at site 01."""
    client.force_login(make_staff(study))
    return client
