"""The alert sender: a thread in each web and worker process that sends only alerts and patients' reports.

It asks the database itself, so it waits for neither Redis, a background run nor a batch of reminders.
"""

import logging
import threading
import time
from datetime import datetime, timedelta

from django.db import connections
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from epro.reminders.alerts import BRINGS_AN_ANSWER
from epro.reminders.models import Attempt, Message
from epro.reminders.sending import BATCH, due_messages, send_messages

logger = logging.getLogger(__name__)

LOOK_SECONDS = 2
# The first attempts at an urgent message start this far apart, whether the last one failed, hangs or died
# with its process. A second copy does less harm than a late one.
QUICK_ATTEMPTS = 3
QUICK_WAIT = timedelta(seconds=10)
MOST_URGENT_AT_ONCE = 8
_ALERT = Q(kind=Message.Kind.ALERT)
_URGENT = _ALERT & Q(BRINGS_AN_ANSWER, attempt_count__lt=QUICK_ATTEMPTS)


def due_alerts(now: datetime) -> tuple[list[int], list[int]]:
    """The ids of the messages that bring an urgent answer, and of those of other alerts and reports."""
    recent = Attempt.objects.filter(message=OuterRef("pk"), at__gt=now - QUICK_WAIT)
    pending = Message.objects.filter(_URGENT, status=Message.Status.PENDING, attempt_count__gt=0)
    # Read first, because on SQLite even an UPDATE that finds no row waits for the write lock.
    for pk, attempts in pending.filter(~Exists(recent), due_at__gt=now).values_list("pk", "attempt_count"):
        Message.objects.filter(pk=pk, attempt_count=attempts).update(due_at=now)
    waiting = due_messages(now).filter(_ALERT | Q(kind=Message.Kind.REPORT))
    due = waiting.order_by("due_at", "pk").values_list("pk", flat=True)
    return list(due.filter(_URGENT)[:BATCH]), list(due.exclude(_URGENT)[:BATCH])


def start_alert_sender() -> None:
    """Call it after the process has forked, because a thread does not survive that."""
    threading.Thread(target=_keep_looking, name="alerts", daemon=True).start()


def _keep_looking() -> None:
    # Repeats and retries have a lane of their own, so that a pile of them holds up no new answer.
    lanes = threading.Semaphore(MOST_URGENT_AT_ONCE), threading.Semaphore(1)
    failing = False
    while True:
        try:
            # Whatever a slow sender has not claimed by the next look goes to another.
            for lane, ids in zip(lanes, due_alerts(timezone.now()), strict=True):
                if ids and lane.acquire(blocking=False):
                    threading.Thread(target=_send, args=(ids, lane), daemon=True).start()
            failing = False
        except Exception:
            if not failing:
                logger.warning("The alert sender cannot read the outbox, and will keep trying.")
            failing = True
            connections.close_all()
        time.sleep(LOOK_SECONDS)


def _send(ids: list[int], lane: threading.Semaphore) -> None:
    try:
        send_messages(message_ids=ids, now=timezone.now())
    except Exception:
        logger.exception("Alerts could not be sent, and will be tried again.")
    finally:
        lane.release()
        connections.close_all()
