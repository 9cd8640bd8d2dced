import io

import pytest
import time_machine
from django.conf import global_settings
from django.core.management import call_command
from django.db import connection
from django.test import override_settings

import config.settings
from tests.releases.stored_release import stored_releases

pytest.register_assert_rewrite("tests.releases.uses")


@pytest.fixture(scope="package", params=stored_releases(), ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture(scope="package")
def _restored_once(release, django_db_setup, django_db_blocker, tmp_path_factory):
    """Committed, as a restore must be. Each test then runs in a transaction that is taken back."""
    keys = release.facts["keys"]
    as_a_site = override_settings(
        SECRET_KEY=keys["EPRO_SECRET_KEY"],
        EPRO_AUDIT_KEY=keys["EPRO_AUDIT_KEY"],
        # The restore puts the link key here.
        EPRO_DATA_DIR=tmp_path_factory.mktemp("restored"),
        # The tests' own quick hasher cannot read a real password or PIN.
        PASSWORD_HASHERS=getattr(config.settings, "PASSWORD_HASHERS", global_settings.PASSWORD_HASHERS),
    )
    with as_a_site:
        with django_db_blocker.unblock(), time_machine.travel(release.now, tick=False):
            call_command("restore", release.backup, stdout=io.StringIO())
            # Statements prepared before the restore may name tables that it has rebuilt.
            connection.close()
        yield
    with django_db_blocker.unblock():
        call_command("flush", interactive=False, verbosity=0)


@pytest.fixture
def restored(release, _restored_once, db):
    """The release, with its backup in the database and the clock stopped at the moment it was taken."""
    with time_machine.travel(release.now, tick=False):
        yield release
