"""When a form is open: local dates and clock times turned into instants."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

GRACE = timedelta(minutes=30)
DRAFT_LIFE = timedelta(hours=24)
ONE_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Window:
    """From `opens_at` up to, but not including, `closes_at`; both in UTC."""

    opens_at: datetime
    closes_at: datetime


def instant(on: date, at: time, zone: str) -> datetime:
    """A clock time that comes twice is its first; one that is skipped comes as late as the clocks jumped."""
    return datetime.combine(on, at, ZoneInfo(zone)).astimezone(UTC)


def whole_days(first: date, last: date, zone: str) -> Window:
    return Window(instant(first, time.min, zone), instant(last + ONE_DAY, time.min, zone))


def diary_window(on: date, opens: time, closes: time, zone: str) -> Window:
    """The window of one diary day, which belongs to the date on which it opens."""
    closes_at = instant(on + ONE_DAY if closes <= opens else on, closes, zone)
    # A closing time that the clocks skip could otherwise run into the next day's window.
    return Window(instant(on, opens, zone), min(closes_at, instant(on + ONE_DAY, opens, zone)))
