from datetime import timedelta
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.utils import timezone

from epro.conduct.tick import tick
from epro.jobs.models import Job
from tests.support.builders import make_staff, utc
from tests.support.portal import text_of

EXPORTS = "/studies/TEST/exports/"


@pytest.fixture(autouse=True)
def _spring(time_machine):
    time_machine.move_to(utc("2026-04-02 18:00"))


def test_an_export_is_filtered_and_listed(client, staff, time_machine):
    time_machine.shift(timedelta(days=1))
    chosen = {"sites": "01", "instruments": "mlhfq", "since": "2026-04-01", "as_of": "2026-04-03T09:00"}
    reply = client.post(EXPORTS, chosen | {"zone": "Europe/London"})
    assert "manifest.json" in ZipFile(BytesIO(reply.getvalue())).namelist()
    listed = text_of(client.get(EXPORTS))
    assert "CSV files; site 01; mlhfq; from 1 Apr 2026; as of 3 Apr 2026, 08:00 UTC" in listed
    assert "10 Apr 2026" in listed


@pytest.mark.parametrize(
    ("posted", "cause"),
    [
        ({"sites": "02"}, "02 is not one of the available choices"),
        ({"as_of": "2026-03-29T01:30", "zone": "Europe/London"}, "The clocks changed"),
    ],
)
def test_a_wrong_choice_is_shown_on_the_form(client, staff, posted, cause):
    assert cause in text_of(client.post(EXPORTS, posted))
    assert not Job.objects.exists()


def test_a_colleague_finds_no_file_of_mine(client, ask, study):
    page = f"/studies/TEST/files/{ask().pk}/"
    client.force_login(make_staff(study))
    assert {client.post(page + end).status_code for end in ("", "progress/", "download/", "cancel/")} == {404}
    assert "A count" not in client.get("/studies/TEST/files/").text


def test_a_queue_without_a_worker_is_told_to_the_asker_and_the_monitor(client, ask, time_machine):
    page = f"/studies/TEST/files/{ask().pk}/"
    assert '<noscript><meta http-equiv="refresh"' in client.get(page).text
    assert "No worker" not in client.get(page).text
    time_machine.shift(301)
    tick(now=timezone.now())
    assert "No worker" in client.get(page).text
    health = client.get("/health/")
    assert (health.status_code, health.json()["files"]["state"]) == (503, "stuck")
    assert "You cancelled" in client.post(f"{page}cancel/", follow=True).text
    assert client.get("/health/").status_code == 200


@pytest.mark.parametrize("end", ["", "progress/"])
def test_watching_progress_does_not_keep_a_session_alive(client, ask, settings, time_machine, end):
    settings.EPRO_IDLE_MINUTES = 30
    page = f"/studies/TEST/files/{ask().pk}/{end}"
    client.get(EXPORTS)
    time_machine.shift(20 * 60)
    assert client.get(page).status_code == 200
    time_machine.shift(11 * 60)
    assert client.get(page).url.startswith("/accounts/login/")
