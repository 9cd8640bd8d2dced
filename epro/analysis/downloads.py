"""The zip that a job leaves: findings.json, tables/*.csv, plots/*.svg and, with Pango, report.pdf."""

import re
from collections.abc import Iterator
from io import BytesIO, StringIO
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from epro.analysis.findings import Findings, Plot, Remark, Table
from epro.analysis.plots import panels_of
from epro.tables.writing import write_csv

FINDINGS, PDF = "findings.json", "report.pdf"


def _named_parts(findings: Findings) -> Iterator[tuple[str, Table | Plot]]:
    """A key can hold a study's own words, so it is made safe as a file's name, and then unique again."""
    taken: set[tuple[str, str]] = set()
    for section in findings.sections:
        for part in section.parts:
            if isinstance(part, Table | Plot):
                name = re.sub(r"[^a-z0-9_-]+", "_", part.key.lower())[:100]
                while (part.part, name) in taken:
                    name += "_"
                taken.add((part.part, name))
                yield name, part


def _csv(header: list[str], rows: list[list[object]]) -> str:
    write_csv(text := StringIO(newline=""), header, rows)
    return text.getvalue()


def table_csv(table: Table) -> str:
    keys = [column.key for column in table.columns]
    rows: list[list[object]] = [[*map(row.cells.get, keys), row.flag, row.statement] for row in table.rows]
    return _csv([*keys, "flag", "statement"], rows)


def write_bundle(findings: Findings, pdf: bytes | None, into: IO[bytes]) -> None:
    about: list[list[object]] = [["Report", findings.title]]
    about += [[label, value] for label, value in findings.about.items()]
    about += [["Remark", remark.text] for remark in findings.remarks]
    for section in findings.sections:
        about += [[section.title, part.text] for part in section.parts if isinstance(part, Remark)]
    columns: list[list[object]] = []
    with ZipFile(into, "w", ZIP_DEFLATED) as bundle:
        bundle.writestr(FINDINGS, findings.model_dump_json(indent=1))
        for name, part in _named_parts(findings):
            if isinstance(part, Table):
                bundle.writestr(file := f"tables/{name}.csv", table_csv(part))
                columns += [[file, part.title, each.key, each.label, each.kind] for each in part.columns]
            else:
                for number, panel in enumerate(panels_of(part), 1):
                    bundle.writestr(f"plots/{name}.{number}.svg", panel.svg())
        bundle.writestr("about.csv", _csv(["name", "value"], about))
        bundle.writestr("columns.csv", _csv(["file", "title", "column", "label", "kind"], columns))
        if pdf:
            bundle.writestr(PDF, pdf)


def read_findings(bundle: ZipFile) -> tuple[Findings, dict[int, list[str]]]:
    """With the SVG of each plot's panels, by the `id()` of the plot."""
    findings, files = Findings.model_validate_json(bundle.read(FINDINGS)), bundle.namelist()
    return findings, {
        id(part): [bundle.read(file).decode() for file in files if file.startswith(f"plots/{name}.")]
        for name, part in _named_parts(findings)
        if isinstance(part, Plot)
    }


def tables_zip(bundle: ZipFile) -> bytes:
    with ZipFile(stream := BytesIO(), "w", ZIP_DEFLATED) as tables:
        for file in bundle.namelist():
            if file.endswith((".csv", ".json")):
                tables.writestr(file, bundle.read(file))
    return stream.getvalue()
