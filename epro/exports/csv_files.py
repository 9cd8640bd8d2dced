"""The `csv` format: each table as a file, all filled in one pass over the stream."""

import io
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import TextIO

from epro.exports.layout import Row, tables_of
from epro.exports.records import Record
from epro.exports.scope import Scope
from epro.tables.writing import write_csv


def write(scope: Scope, records: Iterable[Record], folder: Path) -> dict[str, int]:
    tables = {f"{table.name}.csv": table for table in tables_of(scope)}
    with ExitStack() as stack:
        streams, counts = {}, {}
        for name, table in tables.items():
            streams[name] = stack.enter_context((folder / name).open("x", encoding="utf-8", newline=""))
            counts[name] = write_csv(streams[name], table.columns, table.study_rows)
        for record in records:
            for name, table in tables.items():
                counts[name] += _append(streams[name], table.rows(record))
    return counts


def _append(stream: TextIO, rows: Iterable[Row]) -> int:
    buffer = io.StringIO(newline="")
    count = write_csv(buffer, (), rows)
    # With no columns, the header is one empty line.
    stream.write(buffer.getvalue().removeprefix("\n"))
    return count
