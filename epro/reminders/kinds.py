"""The kinds of message.

To add one: name it in Message.Kind, list it here, and write templates/reminders/NAME_{subject,body}.txt.
Those for participants share reminder_{subject,body,text}.txt, because one message can be of several kinds.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

from epro.reminders.alerts import alert_context, alert_is_wanted, queue_alerts
from epro.reminders.by_hand import by_hand_is_wanted
from epro.reminders.contents import reminder_context
from epro.reminders.digest import digest_context, digest_is_wanted
from epro.reminders.link_messages import link_is_wanted
from epro.reminders.models import Message
from epro.reminders.queueing import queue_reminders, reminder_is_wanted
from epro.reminders.reports import queue_reports, report_context, report_is_wanted
from epro.reminders.unblinding import queue_unblindings, unblinding_is_wanted


class Queue(Protocol):
    def __call__(self, *, now: datetime) -> int: ...


@dataclass(frozen=True)
class Kind:
    # Puts what is due into the outbox, and says how many. Several kinds may share one.
    # None if the tick does that itself.
    queue: Queue | None
    # Asked just before sending.
    is_wanted: Callable[[Message, datetime], bool]
    # What its templates may say.
    context: Callable[[Message], dict[str, object]]


# The most urgent comes first, and so is sent first.
KINDS: dict[str, Kind] = {
    Message.Kind.ALERT: Kind(queue_alerts, alert_is_wanted, alert_context),
    Message.Kind.REPORT: Kind(queue_reports, report_is_wanted, report_context),
    Message.Kind.UNBLINDING: Kind(queue_unblindings, unblinding_is_wanted, alert_context),
    Message.Kind.LINK: Kind(queue_reminders, link_is_wanted, reminder_context),
    Message.Kind.BY_HAND: Kind(queue_reminders, by_hand_is_wanted, reminder_context),
    Message.Kind.NUDGE: Kind(queue_reminders, reminder_is_wanted, reminder_context),
    Message.Kind.UNSENT: Kind(queue_reminders, reminder_is_wanted, reminder_context),
    Message.Kind.CLOSING: Kind(queue_reminders, reminder_is_wanted, reminder_context),
    Message.Kind.OPENING: Kind(queue_reminders, reminder_is_wanted, reminder_context),
    Message.Kind.DIGEST: Kind(None, digest_is_wanted, digest_context),
}


def queue_messages(*, now: datetime) -> int:
    return sum(queue(now=now) for queue in dict.fromkeys(kind.queue for kind in KINDS.values()) if queue)
