"""Recognise a table's header by the columns that the caller expects."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from epro.errors import Refused
from epro.tables.limits import HEADER_SEARCH_ROWS, MAX_COLUMNS

_WORD_OR_NUMBER = re.compile(r"[^\W\d_]+|\d+")


@dataclass(frozen=True)
class Column:
    """A column to find under its name or an alias, whatever the case, spacing and punctuation."""

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = True


class Row(NamedTuple):
    """A row's cells as text, with the number that a spreadsheet shows beside it."""

    number: int
    cells: list[str]


class HeaderGuess(NamedTuple):
    """The row most like a header: how many expected columns it names, and whether that is all required."""

    matches: int
    has_several_cells: bool
    complete: bool
    row: Row

    @property
    def rank(self) -> tuple[int, bool]:
        return self.matches, self.has_several_cells


def heading_key(heading: str) -> str:
    """What is left of a heading to compare: `Q 07` and `q7` are the same, `q1_1` and `q11` are not."""
    key = ""
    for part in _WORD_OR_NUMBER.findall(unicodedata.normalize("NFKC", heading).casefold()):
        if part.isdigit():
            key += ("_" if key[-1:].isdigit() else "") + (part.lstrip("0") or "0")
        else:
            key += part
    return key


def column_letters(position: int) -> str:
    """A spreadsheet's name for a column: 0 is A, 26 is AA."""
    before, last = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def guess_header(rows: Iterable[Row], columns: Sequence[Column]) -> HeaderGuess | None:
    """The earliest of the first rows that names the most columns, or None if they are all empty."""
    names = _names_by_key(columns)
    required = {column.name for column in columns if column.required}
    guesses = []
    for row in islice(rows, HEADER_SEARCH_ROWS):
        if filled := [cell for cell in row.cells[: MAX_COLUMNS + 1] if cell.strip()]:
            found = {names[key] for key in map(heading_key, filled) if key in names}
            guesses.append(HeaderGuess(len(found), len(filled) > 1, found >= required, row))
    return max(guesses, key=lambda guess: guess.rank, default=None)


def locate_columns(header: Row, columns: Sequence[Column]) -> dict[str, int]:
    """Each column's position in the header. Refuses a required one that is absent, or any given twice."""
    names = _names_by_key(columns)
    positions: dict[str, int] = {}
    for position, heading in enumerate(header.cells):
        name = names.get(heading_key(heading))
        if name in positions:
            raise Refused(
                f"Row {header.number}: columns {column_letters(positions[name])} and "
                f"{column_letters(position)} are both {name}. Remove or rename one."
            )
        if name is not None:
            positions[name] = position
    absent = [column.name for column in columns if column.required and column.name not in positions]
    if absent and not positions:
        raise Refused(
            f"No header was found in the first {HEADER_SEARCH_ROWS} rows. "
            f"These columns are missing: {', '.join(absent)}."
        )
    if absent:
        noun = "column" if len(absent) == 1 else "columns"
        raise Refused(f"Row {header.number}: the header is missing the {noun} {', '.join(absent)}.")
    return positions


def _names_by_key(columns: Sequence[Column]) -> dict[str, str]:
    aliases = {heading_key(alias): column.name for column in columns for alias in column.aliases}
    return aliases | {heading_key(column.name): column.name for column in columns}
