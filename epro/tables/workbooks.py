"""Rows of an xlsx workbook. Importing this module loads openpyxl."""

import re
import warnings
import zipfile
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from datetime import datetime, time
from typing import IO, Any

from openpyxl import Workbook, load_workbook
from openpyxl.utils.escape import unescape

from epro.errors import Refused
from epro.tables import limits
from epro.tables.columns import Column, Row, guess_header
from epro.tables.sources import UnclearSheet
from epro.tables.writing import as_text

_SHEET_PART = re.compile(r"xl/worksheets/[^/]+\.xml")
_ZERO_PADDED = re.compile(r"00+")

# These concern formatting and extensions that would be lost on saving, and nothing is saved.
warnings.filterwarnings("ignore", category=UserWarning, module=r"openpyxl\.")


def workbook_rows(
    stream: IO[bytes], sheet: str | None, columns: Sequence[Column]
) -> Generator[Row, None, None]:
    """Every row of the named sheet, or else of the one visible sheet that has the columns."""
    try:
        _check_unpacked_size(stream)
        with closing(load_workbook(stream, read_only=True, keep_links=False)) as book:
            yield from _sheet_rows(stream, book, _choose_sheet(stream, book, sheet, columns))
    except Refused:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a damaged file.
        raise Refused(
            "The file is damaged or is not an xlsx workbook. Save it again as xlsx or CSV."
        ) from error


def _check_unpacked_size(stream: IO[bytes]) -> None:
    # The declared sizes can be trusted: zipfile never unpacks more than a part declares.
    with zipfile.ZipFile(stream) as archive:
        parts = archive.infolist()
    unpacked = sum(part.file_size for part in parts)
    beside_rows = sum(part.file_size for part in parts if not _SHEET_PART.fullmatch(part.filename))
    packed = stream.seek(0, 2)
    if unpacked > limits.MAX_UNPACKED_BYTES:
        limit = f"{limits.MAX_UNPACKED_BYTES // limits.MEGABYTE} MB"
    elif beside_rows > limits.MAX_UNPACKED_BYTES_BESIDE_ROWS:
        limit = f"{limits.MAX_UNPACKED_BYTES_BESIDE_ROWS // limits.MEGABYTE} MB of text, styles and pictures"
    elif unpacked > max(limits.PACKING_RATIO_APPLIES_FROM_BYTES, limits.MAX_PACKING_RATIO * packed):
        limit = f"{limits.MAX_PACKING_RATIO} times its own size"
    else:
        return
    raise Refused(
        f"The workbook unpacks to {unpacked // limits.MEGABYTE:,} MB, over the limit of {limit}. "
        "Save the sheet as CSV."
    )


def _choose_sheet(stream: IO[bytes], book: Workbook, stated: str | None, columns: Sequence[Column]) -> str:
    if stated is not None:
        titles = [sheet.title for sheet in book.worksheets]
        if stated not in titles:
            raise Refused(f"The workbook has no sheet {stated!r}, only {', '.join(map(repr, titles))}.")
        return stated
    visible = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
    guesses = {}
    for title in visible:
        with closing(_sheet_rows(stream, book, title)) as rows:
            if guess := guess_header(rows, columns):
                guesses[title] = guess
    complete = [title for title, guess in guesses.items() if guess.complete]
    if len(complete) > 1:
        raise UnclearSheet(f"Several sheets have the columns: {', '.join(map(repr, complete))}. Keep one.")
    return (
        complete[0] if complete else max(guesses, key=lambda title: guesses[title].rank, default=visible[0])
    )


def _sheet_rows(stream: IO[bytes], book: Workbook, title: str) -> Generator[Row, None, None]:
    # openpyxl gives a formula or its saved result, never both, so results need a second reading.
    results: Iterator[tuple[int, Any]] | None = None
    with ExitStack() as cleanup:
        for number, cells in _numbered_cells(book, title):
            if number > limits.MAX_ROWS + limits.HEADER_SEARCH_ROWS and cells:
                raise Refused(f"The sheet is over the limit of {limits.MAX_ROWS:,} rows. Split it.")
            if number > 2 * limits.MAX_ROWS:
                raise Refused("The workbook is damaged: it numbers its rows past the end of a sheet.")
            if any(cell.data_type == "f" for cell in cells):
                if results is None:
                    calculated = load_workbook(stream, read_only=True, keep_links=False, data_only=True)
                    results = _numbered_cells(cleanup.enter_context(closing(calculated)), title)
                saved = next(row for result_number, row in results if result_number == number)
                cells = list(map(_result_or_formula, saved, cells))
            yield Row(number, [_cell_text(cell) for cell in cells])


def _numbered_cells(book: Workbook, title: str) -> Iterator[tuple[int, Any]]:
    sheet: Any = book[title]
    sheet.reset_dimensions()  # Some programs declare a wrong size, which would cut rows off.
    return enumerate(sheet.iter_rows(), start=1)


def _result_or_formula(result: Any, formula: Any) -> Any:
    """A formula that was never calculated is shown as typed, so that it cannot pass for a blank."""
    return formula if result.value is None and result.data_type != "str" else result


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        return unescape(value).encode(errors="replace").decode() if "_x" in value else value
    if isinstance(value, datetime) and value.time() == time.min:
        return as_text(value.date())
    if type(value) is int and cell.has_style and _ZERO_PADDED.fullmatch(cell.number_format):
        return str(value).zfill(len(cell.number_format))
    return as_text(value)
