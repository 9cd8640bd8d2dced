"""Reading the cells that several sheets have: a name from a list, a time, and the study's own details."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, time

from epro.errors import Refused
from epro.imports.sheet import Sheet
from epro.schedule.protocol import Protocol
from epro.studies.details import checked_value
from epro.tables.columns import Column, Row, heading_key
from epro.tables.values import quoted

_TIME = re.compile(r"(\d{1,2})(?:[:.h](\d\d)(?::\d\d(?:\.\d+)?)?)?\s*(?:([ap])\.?m\.?)?", re.I)
# A spreadsheet takes 9.30 and 9.00 for numbers, and drops their zeros.
_TIME_AS_NUMBER = re.compile(r"([1-9]\d?)(?:\.(\d))?")
_PART_OF_A_DAY = re.compile(r"0\.\d+")
_OFFSET = re.compile(r"\d:\d\d[\d:.,]*\s*(?:[ap]\.?m\.?)?\s*(?:z|utc|gmt|[+-]\d)", re.I)
_ROUNDED = re.compile(r"\d(?:[.,]\d+e\+?|e\+)\d+", re.I)


def one_of(cell: str, names: Mapping[str, str] | Iterable[str], what: str) -> str:
    """The name, or its key if `names` are by key, whatever the case and spacing. Empty for an empty cell."""
    names = names if isinstance(names, Mapping) else {name: name for name in names}
    if not cell or cell in names:
        return cell
    for plain in (str.casefold, heading_key):
        found = [key for key, name in names.items() if plain(cell) in (plain(key), plain(name))]
        if len(found) == 1 and plain(cell):
            return found[0]
    raise Refused(
        f"{quoted(cell)} is not one of the {what}: {', '.join(names.values()) or 'there are none'}."
    )


def read_time(cell: str) -> time | None:
    if not cell:
        return None
    number = _TIME_AS_NUMBER.fullmatch(cell)
    found = _TIME.fullmatch(f"{number[1]}:{number[2] or 0}0" if number else cell)
    # 0.25 is how a spreadsheet holds 06:00.
    if found and (found[2] or found[3]) and not _PART_OF_A_DAY.fullmatch(cell):
        hour, minute, half = int(found[1]), int(found[2] or 0), (found[3] or "").lower()
        if minute < 60 and (1 <= hour <= 12 if half else hour < 24):
            return time(hour % 12 + 12 * (half == "p") if half else hour, minute)
    raise Refused(f"{quoted(cell)} is not a time of day. Write it like 14:30.")


def check_site_clock(cell: str) -> None:
    """Not converted, because some systems put a Z after local times too."""
    if _OFFSET.search(cell):
        raise Refused(f"{quoted(cell)} names a time zone. Give the site's own date and time, with no offset.")


def check_not_rounded(cell: str) -> None:
    if _ROUNDED.fullmatch(cell):
        raise Refused("A spreadsheet has rounded this number. Format the column as text.")


def time_beside_date(cell: str) -> time | None:
    """Booking systems often give the two in one cell. Midnight stands for no time."""
    found = re.search(r"[T ](\d{1,2}:\d\d[^+Z-]*)$", cell)
    at = read_time(found[1].strip()) if found else None
    return None if at == time.min else at


def detail_columns(protocol: Protocol, *, strata: bool) -> list[Column]:
    wanted = (each for each in protocol.details if each.stratum == strata)
    return [Column(each.key, (each.name,), required=False) for each in wanted]


def date_columns(protocol: Protocol) -> list[str]:
    return [each.key for each in protocol.details if each.kind == "date"]


def read_details(sheet: Sheet, row: Row, protocol: Protocol, dates: Mapping[str, date]) -> dict[str, str]:
    """By key, those that the row fills in. `dates` are all of the sheet's, by cell."""
    values = {}
    for detail in protocol.details:
        # "None" and "NA" can be answers to a choice.
        cell = sheet.cell(row, detail.key)
        if cell.casefold() not in map(str.casefold, detail.choices):
            cell = sheet.text(row, detail.key)
        with sheet.checking(row, detail.key):
            if detail.kind == "date" and (on := dates.get(cell)):
                # Left as typed, a year of two digits is refused: 58 could be 1958 or 2058.
                values[detail.key] = checked_value(detail, on.isoformat() if str(on.year) in cell else cell)
            elif detail.kind != "date" and cell:
                if sheet.is_percentage(row, detail.key):
                    raise Refused(
                        "The cell is a percentage, in which 35% is 0.35. Format it as a plain number."
                    )
                if detail.kind == "text" or detail.identifying:
                    check_not_rounded(cell)
                values[detail.key] = checked_value(detail, cell)
    return values
