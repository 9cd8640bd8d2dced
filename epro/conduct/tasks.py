"""Celery's tasks. They carry ids only: the database says what is due, so a lost task loses nothing."""

from collections.abc import Iterable

from django.conf import settings
from django.utils import timezone
from kombu.exceptions import OperationalError
from redis import RedisError

from config.celery import app
from epro.conduct.tick import tick
from epro.reminders.sending import send_message

# Every tick hands over again whatever is unsent, so older copies of a task are only clutter.
TASK_LIFE_SECONDS = 300


@app.task(name="epro.tick")
def tick_task() -> None:
    tick(now=timezone.now())


@app.task(name="epro.send_message")
def send_message_task(message_id: int) -> None:
    send_message(message_id=message_id, now=timezone.now())


def hand_to_workers(message_ids: Iterable[int]) -> None:
    try:
        with app.connection_for_write(settings.REDIS_URL) as broker:
            broker.ensure_connection(max_retries=0)
            for message_id in message_ids:
                app.send_task(
                    send_message_task.name,
                    (message_id,),
                    ignore_result=True,
                    connection=broker,
                    expires=TASK_LIFE_SECONDS,
                    retry=False,
                )
    except (OperationalError, RedisError):
        raise ConnectionError(
            "Redis cannot be reached at REDIS_URL. Unsent messages stay in the outbox for the next tick."
        ) from None
