import sys

import pytest
from django.core.management import call_command
from redis import Redis

from epro.reminders.models import Message
from tests.support.builders import make_participant, make_study


def run_tick(launch, **env):
    process = launch(sys.executable, "manage.py", "tick", **env)
    return process.wait(), process.output


def test_tick_says_what_it_did_and_does_it_once(db, capsys):
    make_participant(make_study())
    call_command("tick")
    assert capsys.readouterr().out.endswith("Messages queued: 1\nIn the mailbox, not sent: 1\n")
    call_command("tick")
    assert capsys.readouterr().out.endswith("Messages queued: 0\n")


def test_a_task_that_redis_lost_is_handed_over_again(redis_server, settings, capsys):
    make_participant(make_study())
    with Redis.from_url(settings.REDIS_URL) as redis:
        for _ in range(2):
            call_command("tick")
            assert "Handed to the workers: 1" in capsys.readouterr().out
            assert sum(map(redis.llen, redis.keys("celery*"))) == 1
            redis.flushall()
    assert Message.objects.get().attempt_count == 0


def test_with_redis_down_tick_fails_in_one_line_and_keeps_the_message(redis_server, launch):
    make_participant(make_study())
    redis_server.stop()
    status, output = run_tick(launch)
    assert (status, output.count("\n")) == (1, 1)
    assert output.startswith("epro: Redis cannot be reached")
    assert Message.objects.get().status == "pending"


@pytest.mark.parametrize(
    ("name", "value"),
    [("EMAIL_URL", "consolemail://"), ("REDIS_URL", "memory://"), ("EPRO_TICK_SECONDS", "0")],
)
def test_a_bad_setting_is_named_in_one_line(launch, name, value):
    status, output = run_tick(launch, **{name: value})
    assert (status, output.count("\n")) == (1, 1)
    assert output.startswith(f"epro: {name} must")
