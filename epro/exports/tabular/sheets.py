"""Tables written into a workbook row by row, within Excel's limits and with nothing cut off."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime
from itertools import count
from typing import Any

from epro.exports.tabular.layout import Row
from epro.tables.writing import as_text

# The header is one of them.
ROWS_PER_SHEET = 1_048_576
# In UTF-16 units, of which a character takes one or two.
LONGEST_CELL = 32_767
LONG_TEXT = "long_text"

_ALWAYS_FITS = 16_000
_LONGEST_NAME = 31
_NOT_IN_NAMES = re.compile(r"[\[\]:*?/\\'\x00-\x1f]")
_ROWS_MEASURED = 200
_WIDEST_COLUMN = 50
# Excel counts a 29 February 1900, and has no dates before that year.
_FIRST_YEAR = 1901
_DAY_ZERO = date(1899, 12, 30).toordinal()


class Book:
    """An XlsxWriter workbook, with the styles and names that its sheets share."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self.heading = workbook.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EDF2"})
        self.day = workbook.add_format({"num_format": "yyyy-mm-dd"})
        self.moment = workbook.add_format({"num_format": 'yyyy-mm-dd hh:mm:ss "UTC"'})
        # Stays text even when someone edits the cell.
        self.literal = workbook.add_format({"quote_prefix": True})
        self.long_text: Sheets | None = None
        # Excel keeps this name for itself.
        self._names = {"history"}

    def add_sheet(self, wanted: str) -> Any:
        stem = _NOT_IN_NAMES.sub("_", wanted)
        endings = (f" ({number})" if number > 1 else "" for number in count(1))
        names = (stem[: _LONGEST_NAME - len(ending)] + ending for ending in endings)
        name = next(each for each in names if each.lower() not in self._names)
        self._names.add(name.lower())
        return self.workbook.add_worksheet(name)

    def fitted(self, text: str, sheet: str, row: int, column: str) -> str:
        """The text, or else its start and where to find the whole of it."""
        if len(text.encode("utf-16-le")) <= 2 * LONGEST_CELL:
            return text
        self.long_text = self.long_text or Sheets(self, LONG_TEXT, ("sheet", "row", "column", "part", "text"))
        parts = (text[start : start + _ALWAYS_FITS] for start in range(0, len(text), _ALWAYS_FITS))
        self.long_text.append((sheet, row, column, number, part) for number, part in enumerate(parts, 1))
        return f"[Too long for a cell. The whole text is in the sheet {LONG_TEXT}.] {text[:_ALWAYS_FITS]}"


class Sheets:
    """One table, on as many sheets as it needs."""

    _sheet: Any
    _row: int

    def __init__(self, book: Book, name: str, columns: Sequence[str]) -> None:
        self.book, self.name, self.columns = book, name, columns
        # Without the header, by sheet name.
        self.counts: dict[str, int] = {}
        # The header is bold and has a filter button.
        self._widths = [len(column) + 4 for column in columns]
        self._start_sheet()

    def append(self, rows: Iterable[Row]) -> None:
        for row in rows:
            if self._row + 1 == ROWS_PER_SHEET:
                self.finish_sheet()
                self._start_sheet()
            self._row += 1
            self._write(row)
            if self._row <= _ROWS_MEASURED:
                self._widths = [
                    max(width, len(as_text(value)) + 2)
                    for width, value in zip(self._widths, row, strict=True)
                ]

    def finish_sheet(self) -> None:
        self.counts[self._sheet.name] = self._row
        self._sheet.autofilter(0, 0, self._row, len(self.columns) - 1)
        for column, width in enumerate(self._widths):
            self._sheet.set_column(column, column, min(max(width, 12), _WIDEST_COLUMN))

    def _start_sheet(self) -> None:
        self._sheet, self._row = self.book.add_sheet(self.name), 0
        self._sheet.freeze_panes(1, 0)
        # Otherwise Excel offers to turn the subject 00123 into 123.
        self._sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        for column, name in enumerate(self.columns):
            self._sheet.write_string(0, column, name, self.book.heading)

    def _write(self, values: Row) -> None:
        # Never the sheet's own `write`, which guesses at formulas and links.
        book, sheet, row = self.book, self._sheet, self._row
        for column, value in enumerate(values):
            if value is None or value == "":
                continue
            if isinstance(value, int | float):
                sheet.write_number(row, column, value)
            elif isinstance(value, datetime):
                sheet.write_datetime(row, column, value.astimezone(UTC).replace(tzinfo=None), book.moment)
            elif isinstance(value, date) and value.year >= _FIRST_YEAR:
                sheet.write_number(row, column, value.toordinal() - _DAY_ZERO, book.day)
            else:
                text = str(value)
                if len(text) > _ALWAYS_FITS:
                    text = book.fitted(text, sheet.name, row + 1, self.columns[column])
                sheet.write_string(row, column, text, None if text[0].isalpha() else book.literal)
