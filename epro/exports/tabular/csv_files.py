"""The `csv` format: each table as a file, all filled in one pass over the stream."""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from epro.exports.record_stream.records import Record
from epro.exports.scope import Scope
from epro.exports.tabular.layout import tables_of
from epro.tables.writing import Lines, write_csv


def write(scope: Scope, records: Iterable[Record], folder: Path) -> dict[str, int]:
    tables = {f"{table.name}.csv": table for table in tables_of(scope)}
    lines = Lines()
    with ExitStack() as stack:
        streams, counts = {}, {}
        for name, table in tables.items():
            streams[name] = stack.enter_context((folder / name).open("x", encoding="utf-8", newline=""))
            counts[name] = write_csv(streams[name], table.columns, table.study_rows)
        for record in records:
            for name, table in tables.items():
                made = lines.of(table.groups(record))
                streams[name].write("".join(made))
                counts[name] += len(made)
    return counts
