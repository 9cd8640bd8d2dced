"""Reads an exported file of any format into tables or plain values, with no code of epro's.

What must change from one release to the next is left out: its version, and sizes and checksums of files that
may gain columns.
"""

import csv
import io
import json
import re
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from xml.etree import ElementTree

import openpyxl
import pyreadstat


@dataclass
class Table:
    columns: list
    rows: list
    # Labels, types and the like.
    about: dict = field(default_factory=dict)


def read(name, content):
    """By name, one part or, for a workbook, one for each sheet."""
    suffix = PurePosixPath(name).suffix
    if suffix == ".xlsx":
        return {f"{name}/{title}": table for title, table in _sheets(content)}
    return {name: _READERS[suffix](content)}


def _table(columns, rows, about=None):
    return Table(list(columns), [dict(zip(columns, row, strict=True)) for row in rows], about or {})


def _csv(content):
    header, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))
    return _table(header, rows)


def _sheets(content):
    for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True):
        header, *rows = sheet.values
        if sheet.title == "about":
            lines = [
                [re.sub(r"by epro \S+", "by epro", str(cell)) for cell in row] for row in (header, *rows)
            ]
            # The last lines count each sheet's rows, and those are compared on the sheets themselves.
            yield sheet.title, [[cell for cell in line if not cell.isdecimal()] for line in lines]
        else:
            yield sheet.title, _table(header, rows)


def _json(content):
    document = json.loads(content)
    if "manifest_version" in document:
        del document["software"]["version"]
        for file in document["files"]:
            del file["sha256"], file["rows"]
    elif "datasetJSONVersion" in document:
        del document["sourceSystem"]["version"], document["records"]
        rows, columns = document.pop("rows"), {each["name"]: each for each in document.pop("columns")}
        for column in columns.values():
            column.pop("length", None)
        return _table(columns, rows, document | {"columns": columns})
    return document


def _ndjson(content):
    return [json.loads(line) for line in content.splitlines()]


def _xml(content):
    root = ElementTree.fromstring(content)
    return {_local(root.tag): _element(root)}


def _element(element):
    values = {f"@{_local(name)}": value for name, value in element.items()}
    values.pop("@SourceSystemVersion", None)
    values.pop("@Length", None)
    if element.text and element.text.strip():
        values["text"] = element.text
    for child in element:
        values.setdefault(_local(child.tag), []).append(_element(child))
    return values


def _local(name):
    return name.rpartition("}")[2]


def _statistical(reader, **options):
    def read_file(content):
        columns, meta = reader(
            io.BytesIO(content), output_format="dict", disable_datetime_conversion=True, **options
        )
        # Only NaN differs from itself.
        cells = [[cell if cell == cell else None for cell in column] for column in columns.values()]
        about = {
            "labels": meta.column_names_to_labels,
            "types": meta.readstat_variable_types,
            "value labels": meta.variable_value_labels,
            "missing": meta.missing_ranges,
        }
        return _table(columns, zip(*cells, strict=True), about)

    return read_file


_READERS = {
    ".csv": _csv,
    ".json": _json,
    ".ndjson": _ndjson,
    ".xml": _xml,
    ".xpt": _statistical(pyreadstat.read_xport),
    ".sav": _statistical(pyreadstat.read_sav, user_missing=True),
    ".dta": _statistical(pyreadstat.read_dta, user_missing=True),
}
