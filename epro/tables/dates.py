"""Dates in their common spellings. A column's dates settle the order of day and month together."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from typing import Literal, get_args

from epro.errors import Refused
from epro.tables.values import is_missing, quoted

DateOrder = Literal["dmy", "mdy", "ymd"]
DATE_ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)

# Spelled out, because the standard library's names follow the machine's locale.
_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    name[:length]: str(number)
    for number, name in enumerate(_MONTH_NAMES.split(), start=1)
    for length in (3, 4, None)
}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_TIME = re.compile(
    r"(?:t|,?\s+|:)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?m\.?)?\s*(?:z|utc|gmt)?(?:[+-]\d\d:?(?:\d\d)?)?$"
)
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b(?: of\b)?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)")
_DAY_NUMBER = re.compile(r"\d{5}(?:[.,]\d+)?")
_PART = re.compile(r"\d+|[^\d\s,./-]+")
_LONGEST_SPELLING = 80
_FIRST_YEAR, _LAST_YEAR = 1900, 2199
# As in POSIX: 69 is 1969 and 68 is 2068.
_CENTURY_PIVOT = 69


class AmbiguousDate(Refused):
    """The order of day, month and year has to be stated."""


def read_dates(places: Mapping[str, str], order: DateOrder | None = None) -> dict[str, date]:
    """Read one column: map each distinct cell to its date, given the place where each first appears."""
    possible = [order] if order else list(DATE_ORDERS)
    reason = f"the order was given as {order}"
    readings = {cell: _readings(cell) for cell in places}
    for cell, dates in readings.items():
        if is_missing(cell):
            raise Refused(f"{places[cell]}: the date is missing.")
        if _DAY_NUMBER.fullmatch(cell.strip()):
            # Excel, SAS and R each count from another day.
            raise Refused(f"{places[cell]}: {quoted(cell)} is a day number, not a date. Format it as a date.")
        if not dates:
            raise Refused(f"{places[cell]}: {quoted(cell)} is not a date. Write it like 2026-03-14.")
        fitting = [candidate for candidate in possible if candidate in dates]
        if not fitting:
            raise Refused(
                f"{places[cell]}: {quoted(cell)} is not a {' or '.join(possible)} date, and {reason}."
            )
        if fitting != possible:
            possible, reason = fitting, f"{quoted(cell)} above it is"
    for cell, dates in readings.items():
        meanings = sorted({dates[candidate] for candidate in possible})
        if len(meanings) > 1:
            spelled = " or ".join(f"{day.day} {day:%b %Y}" for day in meanings)
            raise AmbiguousDate(
                f"{places[cell]}: {quoted(cell)} is ambiguous: it could be {spelled}, and no other date "
                "settles it. Write dates like 2026-03-14."
            )
    return {cell: dates[possible[0]] for cell, dates in readings.items()}


def _readings(cell: str) -> dict[DateOrder, date]:
    """The date that a cell means under each order. A spelling that shows its own order fits them all."""
    text = cell.strip().removeprefix("'").casefold()
    if len(text) > _LONGEST_SPELLING:
        return {}
    text = _ORDINAL.sub("", _TIME.sub("", _WEEKDAY.sub("", text)))
    compact = _COMPACT.fullmatch(text)
    parts = list(compact.groups()) if compact else _PART.findall(text)
    if len(parts) != 3:
        return {}
    first, second, third = parts
    if first in _MONTHS:
        certain = _date(third, _MONTHS[first], second)
    elif len(first) == 4:
        certain = _date(first, _MONTHS.get(second, second), third)
    elif second in _MONTHS:
        certain = _date(third, _MONTHS[second], first)
    else:
        by_order = (_date(third, second, first), _date(third, first, second), _date(first, second, third))
        return {order: day for order, day in zip(DATE_ORDERS, by_order, strict=True) if day}
    return dict.fromkeys(DATE_ORDERS, certain) if certain else {}


def _date(year: str, month: str, day: str) -> date | None:
    with suppress(ValueError):
        full_year = int(year)
        if len(year) == 2:
            full_year += 1900 if full_year >= _CENTURY_PIVOT else 2000
        if _FIRST_YEAR <= full_year <= _LAST_YEAR and len(month) <= 2 and len(day) <= 2:
            return date(full_year, int(month), int(day))
    return None
