"""One round of background work. It is safe to repeat, and to run in several places at once."""

import logging
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from time import monotonic

from django.conf import settings
from django.db import transaction

from epro.conduct.course.starting import end_screening
from epro.conduct.digests import queue_digests
from epro.conduct.health import record_tick
from epro.conduct.patience import Until, after, never
from epro.conduct.pruning import prune
from epro.conduct.updates import finish_updates
from epro.conduct.windows import advance_windows
from epro.conduct.zone_changes import follow_zone_rules
from epro.corelab.assignment import deal_interviews
from epro.reminders.kinds import queue_messages
from epro.reminders.models import Attempt
from epro.reminders.planning import plan_reminders
from epro.reminders.sending import send_messages, waiting_messages
from epro.reminders.unsent import plan_unsent_reminders
from epro.responses.entry.handover import end_idle_handovers

logger = logging.getLogger(__name__)

LONGEST_STAGE = 45


@dataclass
class Round:
    participants_advanced: int = 0
    queued: int = 0
    digests: int = 0
    handed_over: int = 0
    # Of the messages that the tick tried to send itself.
    outcomes: Counter[Attempt.Outcome] = field(default_factory=Counter)


def tick(*, now: datetime, recurring: bool = False) -> Round:
    """Runs every stage even if one fails, and then raises the first failure.

    If it is `recurring`, a stage with a backlog stops in time and leaves the rest to the next tick.
    """
    started, done = monotonic(), Round()
    failures: dict[str, Exception] = {}

    def in_time() -> Until:
        return after(seconds=min(0.75 * settings.EPRO_TICK_SECONDS, LONGEST_STAGE)) if recurring else never

    @contextmanager
    def stage(name: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            failures[name] = error

    with stage("amendments"):
        finish_updates(now=now, until=in_time())
    with stage("time zones"):
        follow_zone_rules(now=now, until=in_time())
    with stage("windows"):
        done.participants_advanced = advance_windows(now=now)
        end_screening(now=now)
    with stage("tablets"):
        end_idle_handovers(now)
    with stage("planning"):
        plan_reminders(now=now)
        plan_unsent_reminders(now=now)
    with stage("queueing"):
        done.queued = queue_messages(now=now)
    with stage("digests"):
        done.digests = queue_digests(now=now)
    with stage("sending"):
        _send_due(done, now, started, in_time())
    with stage("grading"):
        deal_interviews(now=now)
    with stage("pruning"):
        prune(now=now)
    # If the database is away this raises, which says once what every stage would say.
    record_tick(now=now + timedelta(seconds=int(monotonic() - started)), failing=list(failures))
    for name in list(failures)[1:]:
        logger.error("The tick's stage “%s” failed.", name, exc_info=failures[name])
    if failures:
        raise next(iter(failures.values()))
    return done


def _send_due(done: Round, now: datetime, started: float, until: Until) -> None:
    waiting = waiting_messages(now)
    if not settings.REDIS_URL:
        later = now + timedelta(seconds=int(monotonic() - started))
        done.outcomes = send_messages(message_ids=[message.id for message in waiting], now=later, until=until)
    elif waiting:
        # Imported here because a server without Redis needs no Celery.
        from epro.conduct.message_queue import hand_to_workers

        transaction.on_commit(lambda: hand_to_workers(waiting))
        done.handed_over = len(waiting)
