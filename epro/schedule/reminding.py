"""The moments at which a window is reminded, and the quiet hours in which it never is."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from epro.schedule.days import local_date
from epro.schedule.protocol import Protocol
from epro.schedule.windows import ONE_DAY, Window, instant

# What is left for answering when a reminder has to be brought forward.
TIME_TO_ANSWER = timedelta(hours=1)
# Reminders that lie closer together than this are one message.
TOGETHER = timedelta(hours=1)
# A reminder of an unsent form leaves this long to the last answer, and to closing or quiet hours.
BREATHING_SPACE = timedelta(minutes=5)


def is_quiet(at: time, protocol: Protocol) -> bool:
    start, end = protocol.quiet_from, protocol.quiet_until
    return start <= at < end if start <= end else at >= start or at < end


def after_quiet_hours(moment: datetime, protocol: Protocol, zone: str) -> datetime:
    """`moment` itself, unless it falls in quiet hours."""
    local = moment.astimezone(ZoneInfo(zone))
    if not is_quiet(local.time(), protocol):
        return moment
    day = local.date() if local.time() < protocol.quiet_until else local.date() + ONE_DAY
    end = datetime.combine(day, protocol.quiet_until, local.tzinfo)
    # When the clocks go back, the first passing of that time may lie behind us.
    return (end if end.astimezone(UTC) > moment else end.replace(fold=1)).astimezone(UTC)


@dataclass(frozen=True)
class Timetable:
    """`chosen` is the participant's own time. There is no reminder where quiet hours cover the window."""

    window: Window
    zone: str
    diary: bool
    protocol: Protocol
    chosen: time | None = None

    def opening(self) -> datetime | None:
        if self.diary:
            return self._on_diary_day(self.chosen or self.protocol.diary_remind_at)
        return self._on(local_date(self.window.opens_at, self.zone), self.chosen or self.protocol.remind_at)

    def closing(self) -> datetime | None:
        protocol, moment = self.protocol, None
        if self.diary and protocol.diary_remind_again_at:
            moment = self._on_diary_day(protocol.diary_remind_again_at)
        elif not self.diary and protocol.closing_reminder_days:
            first = local_date(self.window.opens_at, self.zone)
            last = local_date(self.window.closes_at - timedelta(minutes=1), self.zone)
            day = min(max(last - ONE_DAY * (protocol.closing_reminder_days - 1), first + ONE_DAY), last)
            moment = self._on(day, self.chosen or protocol.remind_at)
        opening = self.opening()
        return moment if moment and opening and moment > opening + TOGETHER else None

    def unsent(self, last_answer: datetime) -> datetime | None:
        """For a form that is begun and not sent. It comes sooner if closing or quiet hours would lose it."""
        wait = timedelta(minutes=self.protocol.unsent_reminder_minutes)
        if not wait:
            return None
        moment = last_answer + wait
        later = after_quiet_hours(moment + BREATHING_SPACE, self.protocol, self.zone)
        if later > moment + BREATHING_SPACE and later + TIME_TO_ANSWER <= self.window.closes_at:
            return later
        while moment >= last_answer + min(wait, BREATHING_SPACE):
            ends = (moment, moment + BREATHING_SPACE)
            audible = all(after_quiet_hours(each, self.protocol, self.zone) == each for each in ends)
            if audible and moment + BREATHING_SPACE < self.window.closes_at:
                return moment
            moment -= BREATHING_SPACE
        return None

    def _on_diary_day(self, at: time) -> datetime | None:
        day = local_date(self.window.opens_at, self.zone)
        after_midnight = at < self.protocol.diary_closes <= self.protocol.diary_opens
        return self._on(day + ONE_DAY if after_midnight else day, at)

    def _on(self, day: date, at: time) -> datetime | None:
        opens_at, closes_at = self.window.opens_at, self.window.closes_at
        moment = max(instant(day, at, self.zone), opens_at)
        if moment >= closes_at:
            moment = max(opens_at, closes_at - TIME_TO_ANSWER)
        later = after_quiet_hours(moment, self.protocol, self.zone)
        if later == moment or later + TIME_TO_ANSWER <= closes_at:
            return later
        local = moment.astimezone(ZoneInfo(self.zone))
        began_on = local.date() if local.time() >= self.protocol.quiet_from else local.date() - ONE_DAY
        earlier = max(opens_at, instant(began_on, self.protocol.quiet_from, self.zone) - TIME_TO_ANSWER)
        earlier = after_quiet_hours(earlier, self.protocol, self.zone)
        return earlier if earlier < closes_at else None
