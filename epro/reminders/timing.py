"""When a participant is reminded, and when they may be written to at all."""

from datetime import datetime, time, timedelta

from epro.reminders.models import Message
from epro.responses.models import Assessment
from epro.schedule.days import local_date
from epro.schedule.protocol import Offset, Protocol
from epro.schedule.reminding import Timetable, after_quiet_hours
from epro.schedule.windows import Window, instant
from epro.studies.models import Participant

# For this long after a link is issued, its owner is taken to be waiting for it.
AWAITED = timedelta(hours=1)


def chosen_time(participant: Participant) -> time | None:
    preference = getattr(participant, "preference", None)
    return preference.remind_at if preference else None


def timetable_of(assessment: Assessment, protocol: Protocol, chosen: time | None) -> Timetable:
    window = Window(assessment.opens_at, assessment.closes_at)
    if _ends_with_appointment(assessment, protocol):
        return _BeforeAppointment(window, assessment.time_zone, False, protocol, chosen)
    return Timetable(window, assessment.time_zone, assessment.kind == Assessment.Kind.DIARY, protocol, chosen)


def _ends_with_appointment(assessment: Assessment, protocol: Protocol) -> bool:
    days = [Offset(anchor=each.key) for each in protocol.events if each.marks == "appointment"]
    return assessment.kind == Assessment.Kind.VISIT and any(
        each.key == assessment.visit and each.due in days and not each.days_after for each in protocol.visits
    )


class _BeforeAppointment(Timetable):
    """The window's last day is the appointment's, when a reminder could come after it."""

    def closing(self) -> datetime | None:
        if not (days := self.protocol.closing_reminder_days):
            return None
        last = local_date(self.window.closes_at - timedelta(minutes=1), self.zone)
        eve = Window(self.window.opens_at, instant(last, time.min, self.zone))
        if eve.closes_at <= eve.opens_at:
            return None
        # `days` counts the last day, which is left out here.
        protocol = self.protocol.model_copy(update={"closing_reminder_days": max(days - 1, 1)})
        return Timetable(eve, self.zone, False, protocol, self.chosen).closing()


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
