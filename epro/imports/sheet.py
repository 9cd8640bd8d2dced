"""An uploaded sheet, held in memory, and every fault found in it."""

import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from itertools import islice

from epro.errors import Refused
from epro.tables.columns import Column, Row
from epro.tables.dates import AmbiguousDate, DateOrder, read_dates
from epro.tables.limits import MEGABYTE
from epro.tables.reading import open_table
from epro.tables.values import Percentage, is_missing, quoted

# Small enough to be carried in the preview's own form, so that the server keeps no copy.
LARGEST_FILE = MEGABYTE


@dataclass(frozen=True, order=True)
class Fault:
    row: int
    position: int
    place: str
    cause: str

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"


def check_size(size: int) -> None:
    if size > LARGEST_FILE:
        raise Refused(f"The file is over the limit of {LARGEST_FILE // MEGABYTE} MB. Split it.")


class Sheet:
    def __init__(self, content: bytes, columns: Sequence[Column], *, most_rows: int) -> None:
        check_size(len(content))
        with open_table(io.BytesIO(content), columns, upload=True) as table:
            self.rows = list(islice(table, most_rows + 1))
        if len(self.rows) > most_rows:
            raise Refused(f"The sheet is over the limit of {most_rows:,} rows. Split it.")
        if not self.rows:
            raise Refused("The sheet has no rows below its header.")
        self.faults: list[Fault] = []
        self._table = table

    def has(self, column: str) -> bool:
        return column in self._table.positions

    def cell(self, row: Row, column: str) -> str:
        return row.cells[self._table.positions[column]].strip() if self.has(column) else ""

    def text(self, row: Row, column: str) -> str:
        """Empty for `NA` and the like, but not for the names Na and Nan."""
        cell = self.cell(row, column)
        return "" if is_missing(cell) and not (cell.isalpha() and cell.istitle()) else cell

    def is_percentage(self, row: Row, column: str) -> bool:
        return self.has(column) and isinstance(row.cells[self._table.positions[column]], Percentage)

    def fault(self, row: Row, column: str, cause: str) -> None:
        place = self._table.place(row.number, column) if self.has(column) else f"Row {row.number}"
        position = self._table.positions.get(column, -1)
        self.faults.append(Fault(row.number, position, place, cause[:1].upper() + cause[1:]))

    @contextmanager
    def checking(self, row: Row, column: str) -> Iterator[None]:
        """A refusal inside becomes a fault of this cell, and reading goes on."""
        try:
            yield
        except Refused as refusal:
            self.fault(row, column, str(refusal))

    def is_sound(self, row: Row) -> bool:
        return all(fault.row != row.number for fault in self.faults)

    def dates(self, columns: Iterable[str], order: DateOrder | None) -> dict[str, date]:
        """By cell, each date that can be read. All the columns together settle the order of day and month."""
        cells = [(row, name, self.text(row, name)) for name in columns for row in self.rows]
        places: dict[str, str] = {}
        ambiguous = []
        for row, name, cell in (each for each in cells if each[2]):
            place = self._table.place(row.number, name)
            try:
                read_dates({cell: place}, order)
            except Refused as refusal:
                cause = str(refusal).removeprefix(f"{place}: ")
                if not isinstance(refusal, AmbiguousDate):
                    self.fault(row, name, cause)
                    continue
                ambiguous.append((row, name, cell, cause))
            places.setdefault(cell, place)
        try:
            return read_dates(places, order)
        except AmbiguousDate:
            for row, name, cell, cause in ambiguous:
                self.fault(row, name, f"{cause} Or choose the order of dates.")
                places.pop(cell, None)
            return read_dates(places, order)

    def notes(self) -> list[str]:
        """What was assumed or passed over in reading."""
        table, notes = self._table, []
        used = set(table.positions.values())
        if unused := [quoted(name) for at, name in enumerate(table.header) if name and at not in used]:
            notes.append(f"These columns are not imported: {', '.join(unused)}.")
        if table.encoding and table.encoding.example:
            notes.append(
                f"The file was read as {table.encoding.name}, in which one word is "
                f"{quoted(table.encoding.example)}. If that is misspelt, save the file as UTF-8."
            )
        return notes
