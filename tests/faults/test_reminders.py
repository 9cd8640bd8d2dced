"""Each test ends by counting what the mail server holds for each address."""

import pytest
from django.utils import timezone
from redis import Redis

from epro.conduct.tick import tick
from epro.reminders.models import Attempt
from tests.support.servers import listening, wait_for


@pytest.fixture
def start_worker(mail_server, start_celery):
    """One sender each, so that a held conversation stops the whole worker at a known point."""

    def start(**env):
        return start_celery("worker", "--concurrency=1", EPRO_RETRY_SECONDS="1", **env)

    return start


def wait_for_log(process, text, *, since=""):
    wait_for(lambda: process.output.count(text) > since.count(text), f"“{text}” in the log", process)


@pytest.mark.parametrize(("accepted", "copies"), [(False, 1), (True, 2)], ids=["before", "after"])
def test_killing_a_worker_doubles_only_a_message_that_was_already_accepted(
    cohort, mail_server, start_celery, start_worker, accepted, copies
):
    cohort.enrol(5)
    hold = mail_server.hold(accepted=accepted, let_pass=2)
    doomed, beat = start_worker(EPRO_LEASE_SECONDS="3"), start_celery("beat")
    wait_for(lambda: hold.address, "the third message", doomed, beat)
    doomed.stop()
    assert len(mail_server.inbox) == (3 if accepted else 2)

    assert cohort.final_count(start_worker(), beat) == cohort.one_each() | {hold.address: copies}
    assert len({email["Message-ID"] for email in mail_server.inbox}) == len(cohort.addresses)


def test_flushing_and_restarting_redis_loses_and_doubles_nothing(
    cohort, mail_server, redis_server, start_celery, start_worker, launch, settings
):
    first = cohort.enrol(3)
    tick(now=timezone.now())
    with Redis.from_url(settings.REDIS_URL) as redis:

        def tasks_waiting():
            return sum(redis.llen(key) for key in redis.scan_iter(_type="list"))

        assert tasks_waiting()
        redis.flushall()
        worker, beat = start_worker(), start_celery("beat")
        cohort.wait_for_mail(first, worker, beat)

        hold = mail_server.hold(accepted=True)
        second = cohort.enrol_together(3)
        wait_for(lambda: hold.address, "a message in mid-send", worker, beat)
        redis.flushall()
        hold.released = True
        cohort.wait_for_mail(second, worker, beat)
        port = redis.get_connection_kwargs()["port"]

    hold = mail_server.hold(accepted=True)
    cohort.enrol_together(3)
    wait_for(lambda: hold.address, "a message in mid-send", worker, beat)
    redis_server.stop()
    hold.released = True
    cohort.enrol(3)
    wait_for_log(worker, "Connection to broker lost")
    empty = launch(*redis_server.args)
    wait_for(lambda: listening(port), "Redis", empty)

    assert cohort.final_count(worker, beat) == cohort.one_each()


def test_two_beats_and_four_workers_send_each_reminder_once(
    cohort, mail_server, start_celery, start_worker, settings
):
    beats, workers = [start_celery("beat") for _ in range(2)], [start_worker() for _ in range(4)]
    for worker in workers:
        wait_for_log(worker, " ready.")
    for beat in beats:
        wait_for_log(beat, "Sending due task")
    hold = mail_server.hold(accepted=False)
    cohort.enrol_together(40)
    wait_for(lambda: hold.address, "a message in mid-send", *beats, *workers)
    # Redis forgets what has been handed out, so a second sender gets the same batch, and the two race.
    with Redis.from_url(settings.REDIS_URL) as redis:
        redis.flushall()
    wait_for(lambda: mail_server.inbox, "another sender to go on", *beats, *workers)
    hold.released = True

    assert cohort.final_count(*beats, *workers) == cohort.one_each()


def test_reminders_wait_for_a_mail_server_that_is_away(cohort, mail_server, start_celery, start_worker):
    worker, beat = start_worker(), start_celery("beat")
    cohort.enrol(2)
    assert cohort.final_count(worker, beat) == cohort.one_each()

    mail_server.stop()
    cohort.enrol(4)
    failed_again = Attempt.objects.filter(outcome=Attempt.Outcome.DEFERRED, number=2)
    wait_for(failed_again.exists, "a retry to fail too", worker, beat)
    mail_server.start()

    assert cohort.final_count(worker, beat) == cohort.one_each()


def test_reminders_wait_for_a_database_that_is_away(
    cohort, mail_server, database, start_celery, start_worker
):
    cohort.enrol(5)
    hold = mail_server.hold(accepted=True, let_pass=2)
    with database.away():
        worker = start_worker(**database.env)
        beat = start_celery("beat", **database.env)
        wait_for_log(worker, "OperationalError")
        assert not mail_server.inbox

    # The worst moment: a message has gone, and its sender cannot write that down.
    wait_for(lambda: hold.address, "the third message", worker, beat)
    with database.away():
        so_far = worker.output
        hold.released = True
        wait_for_log(worker, "OperationalError", since=so_far)

    assert cohort.final_count(worker, beat) == cohort.one_each()
