"""Rows of an xlsx workbook. Importing this module loads openpyxl.

openpyxl explains number formats and dates. Its reader is not used, because it makes an object of every empty
cell and every style, which lets a few kilobytes take minutes.
"""

import string
import unicodedata
import zlib
from collections.abc import Generator, Sequence
from contextlib import closing
from typing import IO
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile

from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.datetime import from_ISO8601

from epro.errors import Refused
from epro.tables import limits
from epro.tables.columns import Column, Row, guess_header, too_wide
from epro.tables.sources import UnclearSheet
from epro.tables.workbook_archive import Archive, Attributes, Damaged, refuse_size
from epro.tables.workbook_contents import Contents, Texts, moment_text, plain_text

# zipfile raises RuntimeError for a password.
_DAMAGE = (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ExpatError)
_NONSENSE = (LookupError, ValueError, OverflowError)
# Padding a row with 16 cells, or comparing 4 characters of a heading, takes as long as reading one element.
_GAPS_PER_ELEMENT, _CHARACTERS_PER_ELEMENT = 16, 4
# A longer text is seldom taken for a heading at all.
_COMPARED_CHARACTERS = 300
# The header, and the rows that show which columns are margins, are found by counting rows from the top.
_COUNTED_ROWS = 2 * limits.HEADER_SEARCH_ROWS


def workbook_rows(
    stream: IO[bytes], sheet: str | None, columns: Sequence[Column], *, upload: bool = False
) -> Generator[Row, None, None]:
    """The rows of the named sheet, or else of the one visible sheet that has the columns.

    A row ends at its last value. Empty rows are given only near the top.
    """
    try:
        archive = Archive(stream, upload=upload)
        contents = Contents(archive)
        yield from _sheet_rows(archive, contents, _choose_sheet(archive, contents, sheet, columns))
    except Refused:
        raise
    except (*_DAMAGE, *_NONSENSE) as error:
        raise Damaged from error


def _choose_sheet(archive: Archive, contents: Contents, stated: str | None, columns: Sequence[Column]) -> str:
    if stated is not None:
        if stated not in contents.sheets:
            titles = ", ".join(map(repr, contents.sheets))
            raise Refused(f"The workbook has no sheet {stated!r}, only {titles}.")
        return stated
    visible = [title for title, sheet in contents.sheets.items() if sheet.visible]
    if len(visible) == 1:
        return visible[0]
    ranks, complete = {}, []
    for title in visible:
        with closing(_sheet_rows(archive, contents, title)) as rows:
            if guess := guess_header(rows, columns):
                ranks[title] = guess.rank
                complete += [title] * guess.complete
    if complete and not any(column.required for column in columns):
        # Any sheet would do, so it takes a header to count. A page of notes may name one column in a row.
        least = min(2, max(matches for matches, _ in ranks.values()))
        complete = [title for title in complete if ranks[title][0] >= least]
    if len(complete) > 1:
        raise UnclearSheet(f"Several sheets have the columns: {', '.join(map(repr, complete))}. Keep one.")
    return complete[0] if complete else max(ranks, key=ranks.__getitem__, default=visible[0])


def _sheet_rows(archive: Archive, contents: Contents, title: str) -> Generator[Row, None, None]:
    sheet = _Sheet(archive, contents)
    last = 0
    for _ in archive.reading(contents.sheets[title].part, sheet):
        for row in sheet.rows:
            if last < _COUNTED_ROWS:
                yield from (Row(number, []) for number in range(last + 1, min(row.number, _COUNTED_ROWS + 1)))
            if row.number > limits.MAX_ROWS + limits.HEADER_SEARCH_ROWS:
                raise Refused(
                    f"Row {row.number} has a value, and is past the limit of {limits.MAX_ROWS:,} rows. "
                    "Clear it, or split the sheet."
                )
            if row.number <= limits.HEADER_SEARCH_ROWS:
                archive.spend(elements=sum(map(_work_as_heading, filter(None, row.cells))))
            last = row.number
            yield row
        sheet.rows.clear()


def _work_as_heading(cell: str) -> int:
    """In elements. Headings are compared in a normal form, which can be 18 times as long."""
    return 2 + len(unicodedata.normalize("NFKC", cell[:_COMPARED_CHARACTERS])) // _CHARACTERS_PER_ELEMENT


class _Sheet(Texts):
    """Gathers the rows that have a value. An empty cell costs the same wherever it is."""

    def __init__(self, archive: Archive, contents: Contents) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self._archive, self._contents = archive, contents
        self._number = self._column = self._characters = 0
        self._cells: list[str] = []
        self._cell: Attributes = {}
        self._value = self._formula = ""

    # These two run for every tag of a large file, so they do without the calls to `opened` and `closed`.
    def start(self, name: str, attributes: Attributes) -> None:
        if ":" in name:
            name = name.rpartition(":")[2]
        path = self.path
        path.append(name)
        self.text.clear()
        if len(path) > limits.MAX_NESTING:
            refuse_size(f"is nested more than {limits.MAX_NESTING} deep")
        if name == "c":
            self._cell, self._value, self._formula = attributes, "", ""
            place = attributes.get("r")
            self._column = (
                column_index_from_string(place.rstrip(string.digits)) if place else self._column + 1
            )
            if self._column > limits.SPREADSHEET_COLUMNS:
                raise too_wide(self._number)
        elif name == "row" and path[-2] == "sheetData":
            self._start_row(attributes.get("r"))

    def end(self, _: str) -> None:
        name = self.path.pop()
        if name == "v":
            self._value = self._value or "".join(self.text)
        elif name == "c":
            if self._value or self._formula or self.runs:
                self._put(self._cell_text())
        elif name == "t":
            if "is" in self.path:
                self.keep_run()
        elif name == "f":
            self._formula = "=" + "".join(self.text)
        elif name == "row" and self._cells:
            self._archive.spend(elements=len(self._cells) // _GAPS_PER_ELEMENT, characters=self._characters)
            self.rows.append(Row(self._number, self._cells))
            self._cells, self._characters = [], 0

    def _start_row(self, stated: str | None) -> None:
        number = int(float(stated)) if stated else self._number + 1
        if number <= self._number:
            raise Damaged
        self._number, self._column = number, 0

    def _cell_text(self) -> str:
        kind, value = self._cell.get("t", "n"), self._value
        if kind == "inlineStr":
            return self.take_text() or self._formula
        if not value:
            # A formula that was never calculated is shown as typed, so that it cannot pass for a blank.
            return "" if kind == "str" else self._formula
        if kind == "n":
            return self._contents.number(value, self._cell.get("s", "0"))
        if kind == "s":
            if (index := int(value)) < 0:
                raise Damaged
            return self._contents.strings[index]
        if kind == "b":
            return "0" if value in ("0", "false") else "1"
        return moment_text(from_ISO8601(value)) if kind == "d" else plain_text(value)

    def _put(self, text: str) -> None:
        if self.runs:
            raise Damaged
        cells, gap = self._cells, self._column - len(self._cells) - 1
        self._characters += len(text)
        if self._characters > limits.MAX_LINE_CHARACTERS:
            raise Refused(
                f"Row {self._number} is over the limit of {limits.MAX_LINE_CHARACTERS:,} characters."
            )
        if gap < 0:
            cells[self._column - 1] = text
        elif text and (self._column <= limits.MAX_COLUMNS or not text.isspace()):
            if gap:
                cells += [""] * gap
            cells.append(text)
