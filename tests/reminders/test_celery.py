import sys

from epro.reminders.models import Message
from tests.support.builders import make_participant, make_study
from tests.support.letters import follow, link_in
from tests.support.servers import wait_for


def test_beat_and_a_worker_send_one_email_whose_link_works(mail_server, start_celery, start_site):
    make_participant(make_study(), email="pat@example.org")
    site = start_site()
    worker, beat = start_celery("worker", EPRO_BASE_URL=site.url), start_celery("beat")

    def finished(task):
        return sum(f"Task {task}[" in line and "succeeded" in line for line in worker.output.splitlines())

    wait_for(lambda: Message.objects.filter(status="sent").exists(), "the e-mail", worker, beat)
    ticks = finished("epro.tick")
    wait_for(lambda: finished("epro.tick") >= ticks + 2, "two more ticks", worker, beat)
    assert finished("epro.send_messages")
    [email] = mail_server.inbox
    assert email["To"] == "pat@example.org"
    link = link_in(email.get_content())
    assert link.startswith(f"{site.url}/p/")
    assert "020 7946 0001" in follow(link)[1]
    for secret in ("pat@example.org", link[-26:]):
        assert secret not in worker.output + beat.output + site.output


def test_celery_says_that_it_needs_redis(launch):
    process = launch(sys.executable, "-c", "from config.celery import app; app.conf.broker_url")
    assert process.wait() == 1
    assert process.output.startswith("epro: Celery needs REDIS_URL.")
