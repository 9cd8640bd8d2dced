"""Formatting a date and time, the same on pages and in documents."""

from datetime import datetime
from zoneinfo import ZoneInfo

from epro.schedule.days import spell


def moment(at: datetime | None, zone: str = "UTC") -> str:
    """21 Dec 2026, 17:00 GMT."""
    if not at:
        return "–"
    local = at.astimezone(ZoneInfo(zone))
    name = f"{local:%Z}"
    return f"{spell(local.date())}, {local:%H:%M} {name if name.isalpha() else 'UTC' + name}"
