import pytest
from django.db import connection

from tests.faults.outages import CutCable, LockedFile
from tests.faults.post import Cohort, HoldingMailServer


@pytest.fixture
def mail_server(settings):
    server = HoldingMailServer()
    server.start()
    settings.EMAIL_URL = server.url
    yield server
    server.stop()


@pytest.fixture
def cohort(transactional_db, mail_server):
    return Cohort(mail_server)


@pytest.fixture
def database(transactional_db):
    """A process that is started with `**database.env` loses its database inside `database.away()`."""
    if connection.vendor == "sqlite":
        yield LockedFile(connection.settings_dict)
    else:
        with CutCable(connection.settings_dict) as cable:
            yield cable
            cable.shutdown()
