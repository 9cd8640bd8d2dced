import csv
import io
from datetime import date, datetime, timedelta
from zipfile import ZipFile

import openpyxl
import pytest
from django.core.management import call_command
from openpyxl.utils.escape import unescape
from xlsxwriter import Workbook

from epro.audit.actors import SYSTEM
from epro.exports.filters import Filters
from epro.exports.record_stream.stream import records
from epro.exports.running import export_to_folder
from epro.exports.scope import scope_of
from epro.exports.tabular import sheets, workbook
from epro.schedule.protocol import Protocol
from epro.tables.formulas import unguard
from tests.exports.awkward import BEFORE_CORRECTION, IDENTITY, NOW, TEXTS, make_awkward_study
from tests.support.builders import make_study


def exported(study, folder, format_name="xlsx", **options):
    export_to_folder(actor=SYSTEM, now=NOW, study=study, format_name=format_name, folder=folder, **options)
    return folder / "workbook.xlsx"


def rows_of(sheet):
    """openpyxl leaves the file format's escapes for control characters as they are."""
    return [[unescape(each) if isinstance(each, str) else each for each in row] for row in sheet.values]


def same(cell, text):
    if isinstance(cell, datetime):
        return abs(cell - datetime.fromisoformat(text).replace(tzinfo=None)) <= timedelta(milliseconds=1)
    if isinstance(cell, int | float):
        return cell == pytest.approx(float(text), rel=1e-15)
    return (cell or "") == unguard(text)


def written(path, tables):
    with Workbook(path, {"constant_memory": True}) as file:
        book = sheets.Book(file)
        for name, rows in tables:
            table = sheets.Sheets(book, name, ["cell"])
            table.append([each] for each in rows)
            table.finish_sheet()
    return openpyxl.load_workbook(path)


def test_the_workbook_holds_what_the_csv_files_hold(db, tmp_path):
    study = make_awkward_study().study
    scope = scope_of(SYSTEM, NOW, study)
    counts = workbook.write(scope, records(scope), tmp_path)
    path = tmp_path / "workbook.xlsx"
    assert list(tmp_path.iterdir()) == [path]
    exported(study, tmp_path / "csv", "csv")
    book = openpyxl.load_workbook(path)
    files = {file.stem: file for file in (tmp_path / "csv").glob("*.csv")}
    assert book.sheetnames[0] == "about"
    assert set(book.sheetnames[1:]) == set(files)
    about = dict(book["about"].values)
    for name, file in files.items():
        with file.open(encoding="utf-8", newline="") as stream:
            expected = list(csv.reader(stream))
        for found, wanted in zip(rows_of(book[name]), expected, strict=True):
            assert [pair for pair in zip(found, wanted, strict=True) if not same(*pair)] == [], name
        assert (about[name], book[name].freeze_panes, book[name]["A1"].font.b) == (
            len(expected) - 1,
            "A2",
            True,
        )
    assert counts == {"workbook.xlsx": sum(about[name] for name in files)}

    notes = dict(zip(*rows_of(book["wide_notes"]), strict=True))
    assert {key: notes[key] for key in TEXTS} == TEXTS
    assert (notes["subject"], notes["date"], notes["study_day"]) == ("00123", datetime(2026, 6, 8), 1)
    header, *scores = book["scores"].values
    assert -23 in [row[header.index("change")] for row in scores]
    assert (about["Data cut"], about["Sites"]) == ("2026-07-10 12:00:00 UTC", "01, 02")
    assert "mlhfq" in about["Stand-in wording"]
    assert ("Synthetic data" in about) == study.synthetic
    with ZipFile(path) as archive:
        everything = b"".join(map(archive.read, archive.namelist())).decode()
    assert [each for each in (*IDENTITY, "<f>", "<hyperlink") if each in everything] == []

    out = io.StringIO()
    call_command("score", "mlhfq", str(path), "--sheet", "wide_mlhfq", stdout=out)
    again = csv.DictReader(io.StringIO(out.getvalue()))
    assert [(row["subject"], row["total"], row["total_given"]) for row in again] == [
        ("00123", "65", "65"),
        ("00123", "42", "42"),
        ("02-001", "", ""),
    ]

    filters = Filters(as_of=BEFORE_CORRECTION, since=date(2026, 6, 5))
    about = dict(openpyxl.load_workbook(exported(study, tmp_path / "cut", filters=filters))["about"].values)
    assert (about["Data cut"], about["Forms dated from"]) == ("2026-06-09 12:00:00 UTC", "2026-06-05")


def test_a_study_with_nobody_has_headers(db, tmp_path):
    study = make_study(Protocol(), now=BEFORE_CORRECTION, live=False)
    (header,) = openpyxl.load_workbook(exported(study, tmp_path))["answers"].values
    assert header[:3] == ("study", "site", "subject")


@pytest.mark.parametrize(("count", "sizes"), [(3, [3]), (4, [3, 1]), (7, [3, 3, 1])])
def test_a_table_goes_on_in_a_new_sheet_at_the_row_limit(tmp_path, monkeypatch, count, sizes):
    monkeypatch.setattr(sheets, "ROWS_PER_SHEET", 4)
    book = written(tmp_path / "a.xlsx", [("answers", range(count))])
    assert book.sheetnames == ["answers", "answers (2)", "answers (3)"][: len(sizes)]
    assert [(sheet["A1"].value, sheet.max_row - 1) for sheet in book] == [("cell", size) for size in sizes]
    assert [row[0] for sheet in book for row in rows_of(sheet)[1:]] == list(range(count))


def test_sheet_names_are_valid_and_distinct(tmp_path):
    names = ["x" * 37, "x" * 36 + "y", "a/b", "A?B", "History"]
    book = written(tmp_path / "a.xlsx", [(name, []) for name in names])
    assert book.sheetnames == ["x" * 31, "x" * 27 + " (2)", "a_b", "A_B (2)", "History (2)"]


def test_text_stays_text_and_numbers_stay_numbers(tmp_path):
    texts = ["00123", "1-2", "-5", "=1+1", "{=A1}", "@x", "https://example.org", "#N/A", " padded "]
    texts += ["<r>x</r>", "a\x00b\r\nc\uffff", "_x0041_", "😀"]
    sheet = written(tmp_path / "a.xlsx", [("t", [*texts, -5, 0, True, False, date(1899, 1, 2)])])["t"]
    assert [row[0] for row in rows_of(sheet)[1:]] == [*texts, -5, 0, 1, 0, "1899-01-02"]
    assert "".join(cell.data_type for cell in sheet["A"][1:]) == "s" * len(texts) + "nnnns"
    assert not any(cell.hyperlink for cell in sheet["A"])
    assert sheet.column_dimensions["A"].width > len("https://example.org")


@pytest.mark.parametrize("text", ["é" * 32_767 + "!", "😀" * 16_384], ids=["letters", "two units each"])
def test_text_too_long_for_a_cell_is_marked_and_kept_whole(tmp_path, text):
    book = written(tmp_path / "a.xlsx", [("t", [text[:-1], text])])
    assert book["t"]["A2"].value == text[:-1]
    assert book["t"]["A3"].value.startswith("[Too long for a cell.")
    parts = rows_of(book["long_text"])[1:]
    assert parts[0][:4] == ["t", 3, "cell", 1]
    assert "".join(part[4] for part in parts) == text


def test_a_failure_leaves_no_rows_on_disk(db, tmp_path):
    def failing():
        raise OSError("No space left on device")
        yield

    scope = scope_of(SYSTEM, NOW, make_study(Protocol(), now=BEFORE_CORRECTION, live=False))
    with pytest.raises(OSError, match="No space"):
        workbook.write(scope, failing(), tmp_path)
    assert list(tmp_path.iterdir()) == []
