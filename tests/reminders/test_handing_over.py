import json
from base64 import b64decode
from datetime import timedelta

import pytest
from redis import Redis

from epro.conduct.message_queue import hand_to_workers
from epro.reminders.sending import Waiting
from tests.support.builders import utc

NOW = utc("2026-01-05 10:00")
BACKLOG = [Waiting(number, "opening", NOW) for number in range(120)]


@pytest.fixture
def redis(redis_server, settings):
    with Redis.from_url(settings.REDIS_URL) as client:
        yield client


def take_batches(redis):
    """In the order in which a worker would. Kombu names a list after its queue and priority."""
    batches = []
    for name in sorted(redis.keys("celery*")):
        while task := redis.rpop(name):
            batches.append(json.loads(b64decode(json.loads(task)["body"]))[0][0])
    return batches


def test_a_backlog_is_handed_over_once_in_batches_and_an_alert_overtakes_it(redis):
    hand_to_workers(BACKLOG)
    hand_to_workers([*BACKLOG, Waiting(500, "alert", NOW)])
    assert take_batches(redis) == [[500], [*range(50)], [*range(50, 100)], [*range(100, 120)]]
    assert {0 < redis.ttl(name) <= 300 for name in redis.keys("epro:*")} == {True}


def test_a_retry_or_an_emptied_redis_is_served_by_the_next_tick(redis):
    hand_to_workers(BACKLOG[:2])
    redis.flushall()
    hand_to_workers(BACKLOG[:2])
    hand_to_workers([BACKLOG[0], Waiting(1, "opening", NOW + timedelta(minutes=1))])
    assert take_batches(redis) == [[0, 1], [1]]
