import io
import os

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile, TemporaryUploadedFile

from epro.errors import Refused
from epro.tables.columns import Column
from epro.tables.encodings import UnclearEncoding
from epro.tables.limits import MAX_FILE_BYTES
from epro.tables.reading import open_table

COLUMNS = [Column("q1"), Column("q2", aliases=("item 2",)), Column("visit", required=False)]
CLEAN = "id,q1,q2\n00123,1,2\nZoë,3,\n"
CELLS = [["00123", "1", "2"], ["Zoë", "3", ""]]


def read(content, columns=COLUMNS, **options):
    source = io.BytesIO(content.encode() if isinstance(content, str) else content)
    with open_table(source, columns, **options) as table:
        return table, [row.cells for row in table]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_delimiters_and_line_ends_read_alike(encoding, delimiter, line_end):
    table, cells = read(CLEAN.replace(",", delimiter).replace("\n", line_end).encode(encoding))
    assert (table.header, cells) == (["id", "q1", "q2"], CELLS)
    assert table.encoding.example == ("Zoë" if encoding == "cp1252" else None)


@pytest.mark.parametrize(
    "content",
    [
        "sep=:\n" + CLEAN.replace(",", ":"),
        "Site 4; week 2; q1\n\nSaved on Monday, by hand,,\n" + CLEAN,
        CLEAN.replace("\n", "\n\n,,\n , \n"),
        " id , Q 01,ITEM_2 \n00123,1,2\nZoë,3,",
        'id, q1, q2\n00123, "1", 2\nZoë, 3, \n',
        ",id,q1,q2,,\n,00123,1,2,,\n,Zoë,3,,,\n",
        "id,q1,q2\n00123,1,2\n\ufeffid,q1,q2\nZoë,3,\n\x1a",
    ],
    ids=["sep line", "title", "empty rows", "headings", "spaced", "margins", "joined files"],
)
def test_untidy_files_read_like_the_clean_one(content):
    table, cells = read(content)
    assert (table.positions, cells) == ({"q1": 1, "q2": 2}, CELLS)


def test_an_unnamed_index_column_and_an_omitted_last_note_are_kept():
    table, cells = read(",q1,q2,note\n0,1,2\n")
    assert (table.header, cells) == (["", "q1", "q2", "note"], [["0", "1", "2", ""]])


def test_a_decimal_comma_stays_whole_in_a_file_of_one_column():
    assert read("q1\n3,0\n", [Column("q1")])[1] == [["3,0"]]


def test_places_count_titles_margins_and_empty_rows_as_a_spreadsheet_does():
    with open_table(io.BytesIO(b'Title\n,id,q1,Q2\n,"two\nlines",1,2\n\n,b,1,2\n'), COLUMNS) as table:
        places = [table.place(row.number, "q2") for row in table]
    assert places == ["Row 3, column D (Q2)", "Row 5, column D (Q2)"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("Title\nid,q1\na,1\n", "Row 2: the header is missing the column q2"),
        ("a,1,2\n", "No header was found .* q1, q2"),
        ("q1,q2,Item 2\n", "Row 1: columns B and C are both q2"),
        (CLEAN + "Doe, Jo,1,2\n", "Row 4, column D has a value but no heading"),
        (CLEAN + "b,1\n", "Row 4 ends before the column q2"),
        (CLEAN + '"b,1,2\nc,1,2\n', "Row 4: a cell opens with a quote"),
        (CLEAN.encode() + b"\xff,1,2\n", "Line 4 is not valid utf-8"),
        (CLEAN.encode("utf-16")[:-1], "is not valid utf-16"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary data"),
        (CLEAN * 500 + "\0", "Line 1501 holds binary data"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old .* workbook"),
        (CLEAN + "x" * 140_000 + ",1,2\n", "Row 4: a cell is over the limit of 131,072"),
        (CLEAN + "," * 1_000_001, "Line 4 is over the limit of 1,000,000 characters"),
        ("q1,q2" + ",x" * 1999, "limit of 2,000 columns"),
        ("q1,q2\n" + "1,2\n" * 1_000_100, "limit of 1,000,000 rows"),
    ],
    ids=lambda value: ascii(value[:24]),
)
def test_faults_are_refused_with_their_place(content, message):
    with pytest.raises(Refused, match=message):
        read(content)


def test_absent_and_oversized_files_are_refused(tmp_path):
    path = tmp_path / "big.csv"
    with pytest.raises(Refused, match=r"big\.csv cannot be read"), open_table(path, COLUMNS):
        pass
    path.touch()
    os.truncate(path, MAX_FILE_BYTES + 1)
    with pytest.raises(Refused, match="limit of 200 MB"), open_table(path, COLUMNS):
        pass


@pytest.mark.parametrize(
    ("name", "encoding"), [("Иванов", "cp1251"), ("Wałęsa", "cp1250"), ("カトウ", "cp932")]
)
def test_an_unclear_code_page_has_to_be_stated(name, encoding):
    content = f"id,q1,q2\n{name},1,2\n".encode(encoding)
    with pytest.raises(UnclearEncoding, match="code page is unclear"):
        read(content)
    assert read(content, encoding=encoding)[1] == [[name, "1", "2"]]


@pytest.mark.parametrize("name", ["klingon", "base64"])
def test_an_unknown_encoding_is_refused(name):
    with pytest.raises(Refused, match="not a known encoding"):
        read(CLEAN, encoding=name)


def test_uploads_in_memory_and_on_disk_are_read_and_left_open():
    with TemporaryUploadedFile("a.csv", "text/csv", 0, None) as on_disk:
        on_disk.write(CLEAN.encode())
        for upload in (SimpleUploadedFile("a.csv", CLEAN.encode()), on_disk):
            with open_table(upload, COLUMNS) as table:
                assert [row.cells for row in table] == CELLS
            assert not upload.closed


def test_enough_text_in_another_alphabet_settles_its_code_page():
    note = "Пациент сегодня чувствует себя лучше и может подниматься по лестнице без одышки и остановок"
    table, cells = read(f"note,q1,q2\n{note},1,2\n".encode("cp1251"))
    assert (table.encoding, cells) == (("cp1251", "Пациент"), [[note, "1", "2"]])
