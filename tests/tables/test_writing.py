import io
from datetime import UTC, date, datetime

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from epro.tables.columns import Column
from epro.tables.reading import open_table
from epro.tables.writing import write_csv


def written(header, rows):
    stream = io.StringIO(newline="")
    assert write_csv(stream, header, iter(rows)) == len(rows)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("value", "field"),
    [
        (None, ""),
        (True, "1"),
        (False, "0"),
        (-5, "-5"),
        (-5.0, "-5"),
        (-0.0, "0"),
        (1 / 3, "0.3333333333333333"),
        (float("nan"), ""),
        (date(2026, 3, 4), "2026-03-04"),
        (datetime(2026, 3, 4, 18, 30, tzinfo=UTC), "2026-03-04T18:30:00+00:00"),
        ("00123", "00123"),
        ("-5", "-5"),
        ("1-2", "1-2"),
        ("=1+1", "'=1+1"),
        (" =1+1", "' =1+1"),
        ("-1+2", "'-1+2"),
        ("+cmd", "'+cmd"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("\tx", "'\tx"),
        ("'tis", "'tis"),
        ("a\rb", '"a\rb"'),
    ],
)
def test_values_are_spelled_for_spreadsheets_and_statistics_packages(value, field):
    assert written(["=a", "b"], [[value, "x"]]) == f"'=a,b\n{field},x\n"


@settings(max_examples=200, derandomize=True, deadline=None)
@given(
    st.lists(st.text("'=+-@ \t\r\n\",;5aë.", max_size=8) | st.text().filter(lambda text: "\0" not in text))
)
@example(["'=1", "''=1", "'-5", " padded ", "NA", "a\n\ufeffb"])
def test_the_reader_gives_back_what_the_writer_was_given(texts):
    rows = [[f"k{index}", text] for index, text in enumerate(texts)]
    saved = io.BytesIO(written(["key", "text"], rows).encode())
    with open_table(saved, [Column("key"), Column("text")]) as table:
        assert [row.cells for row in table] == rows
