import io
import zipfile
from datetime import datetime

import pytest
from openpyxl import Workbook

from epro.errors import Refused
from epro.tables.columns import Column
from epro.tables.limits import MEGABYTE
from epro.tables.reading import open_table

SHEET_PART = "xl/worksheets/sheet1.xml"


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def saved(book, old=b"", new=b""):
    """The workbook's bytes, with an edit to its first sheet that openpyxl cannot make."""
    plain, edited = io.BytesIO(), io.BytesIO()
    book.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(edited, "w") as target:
        assert old in source.read(SHEET_PART)
        for name in source.namelist():
            content = source.read(name)
            target.writestr(name, content.replace(old, new) if name == SHEET_PART else content)
    return edited


def read(stream, **options):
    with open_table(stream, [Column("q1"), Column("q2")], **options) as table:
        return list(table)


def test_cells_become_the_text_that_a_csv_would_hold():
    rows = [["Title"], [], [None, "id", "day", "Q1", "q2"], [None, 123, datetime(2026, 3, 4), 3.0, True]]
    book = workbook(data=[*rows, [], [None, "00123", "a_x000D_b", 2.5]])
    book["data"]["B4"].number_format = "00000"
    assert read(saved(book)) == [(4, ["00123", "2026-03-04", "3", "1"]), (6, ["00123", "a\rb", "2.5", ""])]


def test_a_formula_gives_its_saved_result_and_never_a_false_blank():
    book = workbook(data=[["q1", "q2"], [1, 1], ["=1+1", "=2+2"]])
    stream = saved(book, b"<f>1+1</f>", b"<f>1+1</f><v>2</v>")
    assert read(stream) == [(2, ["1", "1"]), (3, ["2", "=2+2"])]


def test_a_wrongly_declared_size_loses_no_row():
    stream = saved(workbook(data=[["q1", "q2"], [1, 2], [3, 4]]), b'ref="A1:B3"', b'ref="A1:A1"')
    assert read(stream) == [(2, ["1", "2"]), (3, ["3", "4"])]


def test_the_sheet_with_the_columns_is_found_and_two_need_a_choice():
    book = workbook(notes=[["About q1"]], june=[["q1", "q2"], [1, 2]], july=[["q1", "q2"], [3, 4]])
    with pytest.raises(Refused, match="Several sheets have the columns: 'june', 'july'"):
        read(saved(book))
    with pytest.raises(Refused, match="no sheet 'may', only 'notes', 'june', 'july'"):
        read(saved(book), sheet="may")
    assert read(saved(book), sheet="july") == [(2, ["3", "4"])]
    book["july"].sheet_state = "hidden"
    assert read(saved(book)) == [(2, ["1", "2"])]


@pytest.mark.parametrize(
    ("part", "megabytes", "limit"),
    [
        ("xl/worksheets/sheet2.xml", 301, "300 MB"),
        ("xl/media/image1.bmp", 31, "30 MB of text"),
        ("xl/worksheets/sheet2.xml", 11, "100 times its own size"),
    ],
)
def test_a_workbook_that_unpacks_huge_is_refused(part, megabytes, limit):
    stream = saved(workbook(data=[["q1", "q2"]]))
    with (
        zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(part, "w") as padding,
    ):
        for _ in range(megabytes):
            padding.write(b" " * MEGABYTE)
    with pytest.raises(Refused, match=f"unpacks to {megabytes} MB, over the limit of {limit}"):
        read(stream)


def test_damaged_workbooks_are_refused():
    book = workbook(data=[["q1", "q2"], [1, 2]])
    entity = b'<!DOCTYPE worksheet [<!ENTITY a "b">]><worksheet'
    for stream in (
        io.BytesIO(saved(book).getvalue()[:900]),
        saved(book, b"</sheetData>", b""),
        saved(book, b"<worksheet", entity),
    ):
        with pytest.raises(Refused, match="damaged"):
            read(stream)
