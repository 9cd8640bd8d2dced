"""The CSV that the product hands out."""

import csv
import math
import re
from collections.abc import Iterable, Sequence
from datetime import date
from typing import TextIO

from epro.tables.formulas import guard

_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
# Equal values of these types are spelt alike. Equal times are not, as their offsets can differ.
_REMEMBERED = (str, bool, int, float, date, type(None))
_MOST_REMEMBERED, _LONGEST_REMEMBERED, _LARGEST_CODE = 50_000, 200, 1000


def write_csv(stream: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]) -> int:
    """Write the header and the rows, and return the number of rows. Open files with `newline=""`."""
    writer = csv.writer(_LineFeedEndings(stream), lineterminator="\r\n")
    writer.writerow([guard(name) for name in header])
    count = 0
    for row in rows:
        writer.writerow([guard(value) if isinstance(value, str) else _field(value) for value in row])
        count += 1
    return count


class Lines(dict[object, str]):
    """The lines that `write_csv` would write, several times quicker: it remembers how each cell is spelt."""

    def of(self, groups: Iterable[tuple[Sequence[object], Iterable[Sequence[object]]]]) -> list[str]:
        """A group is the cells that begin some rows, and the rest of each row. Neither may be empty."""
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        cell, join = self.__getitem__, ",".join
        lines: list[str] = []
        for shared, rests in groups:
            if rests:
                start = join(map(cell, shared))
                lines += [f"{start},{join(map(cell, rest))}\n" for rest in rests]
        return lines

    def __missing__(self, value: object) -> str:
        if type(value) is int and value > _LARGEST_CODE:
            return str(value)
        text = guard(value) if isinstance(value, str) else _field(value)
        if _NEEDS_QUOTES.search(text):
            text = '"' + text.replace('"', '""') + '"'
        if type(value) in _REMEMBERED and len(text) <= _LONGEST_REMEMBERED:
            self[value] = text
        return text


def as_text(value: object) -> str:
    """Spell a value: nothing is empty, truth is 1 or 0, floats keep every digit, dates are ISO 8601."""
    if value is None:
        return ""
    if isinstance(value, float):
        if value.is_integer():
            return str(int(value))
        return "" if math.isnan(value) else repr(float(value))
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, date):
        return value.isoformat()
    return str(value)


def _field(value: object) -> str:
    return as_text(value) if isinstance(value, int | float) else guard(as_text(value))


class _LineFeedEndings:
    """Ends rows with LF. Asked for that directly, Python 3.11's csv leaves a CR in a cell unquoted."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, line: str) -> int:
        return self._stream.write(line[:-2] + "\n")
