"""Celery's tasks. They carry ids only: the database says what is due, so a lost task loses nothing."""

from django.utils import timezone

from config.celery import app
from epro.conduct.message_queue import SEND_MESSAGES_TASK
from epro.conduct.tick import tick
from epro.reminders.sending import send_messages


@app.task(name="epro.tick")
def tick_task() -> None:
    tick(now=timezone.now())


@app.task(name=SEND_MESSAGES_TASK)
def send_messages_task(message_ids: list[int]) -> None:
    send_messages(message_ids=message_ids, now=timezone.now())
