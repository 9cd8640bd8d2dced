"""When a participant is reminded, and when they may be written to at all."""

from datetime import datetime, time, timedelta

from epro.reminders.models import Message
from epro.responses.models import Assessment
from epro.schedule.protocol import Protocol
from epro.schedule.reminding import Timetable, after_quiet_hours
from epro.schedule.windows import Window
from epro.studies.models import Participant

# For this long after a link is issued, its owner is taken to be waiting for it.
AWAITED = timedelta(hours=1)


def chosen_time(participant: Participant) -> time | None:
    preference = getattr(participant, "preference", None)
    return preference.remind_at if preference else None


def timetable_of(assessment: Assessment, protocol: Protocol, chosen: time | None) -> Timetable:
    window = Window(assessment.opens_at, assessment.closes_at)
    return Timetable(window, assessment.time_zone, assessment.kind == Assessment.Kind.DIARY, protocol, chosen)


def may_send_at(message: Message, now: datetime) -> datetime:
    """`now`, or the end of the participant's quiet hours. Messages to staff never wait."""
    participant = message.participant
    if message.staff_id or not participant:
        return now
    moment = after_quiet_hours(now, participant.study.protocol, participant.time_zone)
    # Not a text, which would wake someone who was enrolled from a file.
    if moment > now and message.channel == Message.Channel.EMAIL:
        return now if participant.links.filter(created_at__gt=now - AWAITED).exists() else moment
    return moment
