"""Study days and local dates. Day 1 is the anchor's own date, day -1 the one before: there is no day 0."""

from calendar import monthrange
from datetime import date, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from epro.errors import Refused


def days_from_anchor(day: int) -> int:
    return day - 1 if day > 0 else day


def date_of_day(anchor: date, day: int) -> date:
    return anchor + timedelta(days=days_from_anchor(day))


def months_after(on: date, months: int) -> date:
    """31 January plus a month is the last day of February."""
    year, month = divmod(on.year * 12 + on.month - 1 + months, 12)
    return date(year, month + 1, min(on.day, monthrange(year, month + 1)[1]))


def study_day(anchor: date, on: date) -> int:
    elapsed = (on - anchor).days
    return elapsed + 1 if elapsed >= 0 else elapsed


def dates_between(first: date, last: date) -> list[date]:
    return [first + timedelta(days=offset) for offset in range((last - first).days + 1)]


def local_date(moment: datetime, zone: str) -> date:
    return moment.astimezone(ZoneInfo(zone)).date()


def spell(on: date) -> str:
    """A date that no reader can take for another: 21 Dec 2026."""
    return f"{on.day} {on:%b %Y}"


@cache
def time_zones() -> tuple[str, ...]:
    return tuple(sorted(available_timezones() - {"localtime", "Factory"}))


def check_time_zone(zone: str) -> None:
    if zone not in time_zones():
        raise Refused(f"“{zone}” is not a time zone. Use a name such as Europe/London.")
