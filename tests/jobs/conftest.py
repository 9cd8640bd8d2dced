import pytest
from django.utils import timezone

import tests.support.gated_job  # noqa: F401 - registers its kind
from epro.jobs.requests import start_job
from tests.support.builders import make_participant, make_staff, make_study


@pytest.fixture
def study(db):
    return make_study()


@pytest.fixture
def participant(study):
    return make_participant(study)


@pytest.fixture
def staff(study, participant, client):
    """A coordinator at site 01, whom `client` is signed in as."""
    client.force_login(staff := make_staff(study))
    return staff


@pytest.fixture
def ask(study, staff):
    def start(kind="gated", **parameters):
        return start_job(actor=staff.actor, now=timezone.now(), study=study, kind=kind, parameters=parameters)

    return start
