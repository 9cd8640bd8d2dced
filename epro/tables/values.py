"""Numbers and gaps as people and statistics packages spell them."""

import re
from decimal import Decimal

_MISSING = frozenset({"", ".", "na", "n/a", "#n/a", "<na>", "nan", "null"})
_NUMBER = re.compile(r"[+-]?(?:\d{1,20}(?:[.,]\d{0,30})?|[.,]\d{1,30})(?:[eE][+-]?\d{1,2})?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_SHOWN_CHARACTERS = 40


class Percentage(str):
    """A workbook's cell that holds 0.35, say, and shows it as 35%."""


def is_missing(cell: str) -> bool:
    """Whether a cell where a number or a date belongs stands for no value."""
    return cell.strip().casefold() in _MISSING


def number_readings(cell: str) -> list[Decimal]:
    """What a cell may mean as a number: nothing, one value, or two for the likes of `1,000` and `1.000`."""
    text = cell.strip().removeprefix("'").replace("−", "-")
    if not _NUMBER.fullmatch(text):
        return []
    number = Decimal(text.replace(",", "."))
    return [number, number * 1000] if _MAYBE_THOUSANDS.fullmatch(text) else [number]


def quoted(cell: str) -> str:
    """A cell for a message: short, and on one line."""
    text = cell.strip()
    return repr(text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "…")
