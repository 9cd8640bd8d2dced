from datetime import timedelta

import pytest
from django.core.management import call_command
from django.db.models import F
from django.utils import timezone

from epro.conduct.tick import tick
from epro.errors import Refused
from epro.reminders.models import Message
from epro.studies.models import Staff
from tests.support.builders import make_participant, make_staff, utc
from tests.support.portal import text_of


@pytest.fixture(autouse=True)
def _still_clock(_fresh_site, time_machine):
    time_machine.move_to(utc("2026-03-02 18:00"), tick=False)


@pytest.fixture(autouse=True)
def _instant_ticks(monkeypatch):
    monkeypatch.setattr("epro.conduct.tick.monotonic", lambda: 0.0)


def test_health_and_the_banner_follow_the_tick(coordinator, time_machine):
    tick(now=timezone.now())
    time_machine.shift(300)
    assert coordinator.get("/health/").json() == {
        "ok": True,
        "database": "ok",
        "broker": "not used",
        "tick": {"state": "ok", "last_at": "2026-03-02T18:00:00Z", "seconds_ago": 300, "failing": []},
        "outbox": {"state": "ok", "unsent": 0, "oldest_unsent_seconds": None},
        "files": {"state": "ok", "waiting": 0, "running": 0, "oldest_waiting_seconds": None},
    }
    assert "Background work" not in coordinator.get("/", follow=True).text
    time_machine.shift(1)
    assert coordinator.get("/health/").status_code == 503
    assert "Background work stopped on 2 Mar 2026, 18:00 UTC" in text_of(coordinator.get("/", follow=True))
    tick(now=timezone.now())
    assert "Background work" not in coordinator.get("/", follow=True).text


def test_a_beat_that_was_never_started_is_shown_to_staff_only(coordinator, settings):
    settings.EPRO_PRODUCTION = True
    assert "Background work has not started" in coordinator.get("/", follow=True).text
    coordinator.logout()
    assert "Background work" not in coordinator.get("/", follow=True).text


@pytest.mark.parametrize(
    ("minutes_due", "attempts", "state"), [(15, 4, "ok"), (16, 0, "stuck"), (-1, 5, "stuck")]
)
def test_the_oldest_unsent_message_is_reported(client, study, minutes_due, attempts, state):
    make_participant(study)
    tick(now=timezone.now())
    assert Message.objects.update(
        status="pending",
        created_at=F("created_at") - timedelta(minutes=20),
        due_at=timezone.now() - timedelta(minutes=minutes_due),
        attempt_count=attempts,
    )
    report = client.get("/health/").json()
    assert (report["outbox"]["state"], report["outbox"]["oldest_unsent_seconds"]) == (state, 1200)
    assert report["ok"] == (state == "ok")


def test_a_failing_stage_stops_no_other_and_is_reported(client, study, monkeypatch, caplog):
    def fail(*arguments, **keywords):
        raise ZeroDivisionError

    make_participant(study)
    with monkeypatch.context() as broken:
        broken.setattr("epro.conduct.tick.finish_updates", fail)
        broken.setattr("epro.conduct.tick.end_idle_handovers", fail)
        with pytest.raises(ZeroDivisionError):
            tick(now=timezone.now())
    assert Message.objects.filter(status="mailbox").exists()
    assert "“tablets” failed" in caplog.text
    assert client.get("/health/").json()["tick"] == {
        "state": "failing",
        "last_at": None,
        "seconds_ago": None,
        "failing": ["amendments", "tablets"],
    }
    tick(now=timezone.now())
    assert client.get("/health/").status_code == 200


def test_a_command_prints_the_link_for_the_first_administrator_only(client, capsys, study):
    Staff.objects.update(is_administrator=False)
    call_command("administrator")
    assert "password" in client.get(capsys.readouterr().out.split()[-1], follow=True).text
    Staff.objects.filter(pk=make_staff(study).pk).update(is_administrator=True)
    with pytest.raises(Refused, match="administrator already"):
        call_command("administrator")
