"""The `xlsx` format: each table as a sheet, after one that says what the file is."""

import tempfile
from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from epro.exports.record_stream.records import Record
from epro.exports.scope import Scope
from epro.exports.tabular.layout import tables_of
from epro.exports.tabular.sheets import Book, Sheets

FILE = "workbook.xlsx"

_SITES_PER_LINE = 15


def write(scope: Scope, records: Iterable[Record], folder: Path) -> dict[str, int]:
    # Rows wait on disk. A failure must not leave them in the system's temporary folder.
    with tempfile.TemporaryDirectory(dir=folder) as waiting:
        workbook = Workbook(folder / FILE, {"constant_memory": True, "tmpdir": waiting, "use_zip64": True})
        try:
            rows = _fill(Book(workbook), scope, records)
            workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None  # The OSError, which the caller knows how to report.
        finally:
            for sheet in workbook.worksheets():
                sheet.row_data_fh.close()
    return {FILE: rows}


def _fill(book: Book, scope: Scope, records: Iterable[Record]) -> int:
    made = scope.now.astimezone(UTC).replace(tzinfo=None)
    book.workbook.set_properties({"title": f"{scope.study.code} export", "created": made})
    about = book.add_sheet("about")
    tables = [(table, Sheets(book, table.name, table.columns)) for table in tables_of(scope)]
    for table, sheets in tables:
        sheets.append(table.study_rows)
    for record in records:
        for table, sheets in tables:
            sheets.append(table.rows(record))
    counts: dict[str, int] = {}
    for each in [*(sheets for _, sheets in tables), *filter(None, [book.long_text])]:
        each.finish_sheet()
        counts |= each.counts
    _describe(book, about, scope, counts)
    return sum(sum(sheets.counts.values()) for _, sheets in tables)


def _describe(book: Book, sheet: Any, scope: Scope, counts: Mapping[str, int]) -> None:
    bold = book.workbook.add_format({"bold": True, "valign": "top"})
    plain = book.workbook.add_format({"text_wrap": True, "align": "left", "valign": "top"})
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 32)
    sheet.set_column(1, 1, 100)
    facts = list(_facts(scope))
    for row, (name, text) in enumerate(facts):
        sheet.write_string(row, 0, name, bold)
        sheet.write_string(row, 1, text, plain)
    sheet.write_row(len(facts) + 1, 0, ("Sheet", "Rows"), book.heading)
    for row, (name, rows) in enumerate(counts.items(), len(facts) + 2):
        sheet.write_string(row, 0, name)
        sheet.write_number(row, 1, rows, plain)


def _facts(scope: Scope) -> Iterator[tuple[str, str]]:
    study, filters = scope.study, scope.filters
    yield "Study", f"{study.code}: {study.name}"
    if study.synthetic:
        yield "Synthetic data", "These participants and their answers are made up."
    yield "Data cut", _moment(scope.cut)
    yield "Made", f"{_moment(scope.now)}, by epro {version('epro')}"
    sites = sorted(site.code for site in scope.sites.values())
    for start in range(0, len(sites), _SITES_PER_LINE):
        yield "" if start else "Sites", ", ".join(sites[start : start + _SITES_PER_LINE])
    yield "Questionnaires", ", ".join(scope.definitions) or "None"
    yield "Forms dated from", str(filters.since or "No limit")
    yield "Forms dated until", str(filters.until or "No limit")
    yield "Typed text", "Included as typed. It may name people." if scope.free_text else "Withheld"
    if stand_ins := sorted({pack.questionnaire.instrument for pack in scope.packs.values() if pack.stand_in}):
        yield (
            "Stand-in wording",
            f"{', '.join(stand_ins)}. Rows with stand_in = 1 were not asked in the licensed words.",
        )
    yield (
        "Reading the sheets",
        "An empty cell is a missing value. Flags are 1 or 0. Codes are in the codebook.",
    )


def _moment(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"
