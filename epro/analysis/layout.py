"""Findings as people read them, the same on the page and in the PDF. Only here are figures rounded."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

from epro.analysis.findings import Column, Findings, Plot, Row, Table
from epro.display.scores import NO_VALUE, number_text

_SMALLEST_P = 0.001
# On a printed page, at 8 points.
_LETTERS_ACROSS = 108
_LONGEST_UNWRAPPED, _LONGEST_WEIGHED = 13, 40


@dataclass(frozen=True)
class Cell:
    text: str
    # Its class: text, number or statement.
    look: str
    span: int = 1

    @property
    def is_short(self) -> bool:
        """A name such as "Follow-up 1" keeps to one line, however wide its table."""
        return len(self.text) <= _LONGEST_UNWRAPPED


@dataclass(frozen=True)
class Line:
    cells: list[Cell]
    flag: str
    # A statement that found no room among the figures.
    aside: str

    @property
    def runs_on(self) -> bool:
        """Whether its statement can go on under the heading of the notes."""
        return self.cells[-1].look == "statement" and not self.flag


def cell_text(column: Column, value: str | float | None) -> str:
    if value is None or isinstance(value, str):
        return NO_VALUE if value is None else value
    if column.kind == "text":
        return f"{value:g}"
    if column.kind == "count":
        return f"{value:,.0f}"
    if column.kind == "share":
        return number_text(value * 100, min(column.decimals, 1)) + "%"
    if column.kind == "p":
        return f"<{_SMALLEST_P}" if value < _SMALLEST_P else number_text(value, 3)
    return number_text(value, column.decimals)


def _look(column: Column) -> str:
    return "text" if column.kind == "text" else "number"


def _line(columns: list[Column], row: Row) -> Line:
    """A statement takes the place of the longest run of missing figures."""
    cells = [Cell(cell_text(each, row.cells.get(each.key)), _look(each)) for each in columns]
    runs = groupby(range(1, len(columns)), lambda place: row.cells.get(columns[place].key) is None)
    gap = max((list(run) for missing, run in runs if missing), key=len, default=[])
    if not row.statement or len(gap) < 2:
        return Line(cells, row.flag, row.statement)
    cells[gap[0] : gap[-1] + 1] = [Cell(row.statement, "statement", len(gap))]
    return Line(cells, row.flag, "")


def _weight(label: str, texts: Sequence[str]) -> float:
    """In letters: room for the longest word, and some for the rest of a text that can wrap."""
    longest = min(max(map(len, texts), default=0), _LONGEST_WEIGHED)
    word = max((len(word) for text in (label, *texts) for word in text.split()), default=0)
    return max(min(word, 16), min(longest, _LONGEST_UNWRAPPED), longest * 0.7, len(label) / 3, 3) + 1.5


def _make_room_for_statements(weights: list[float], lines: list[Line]) -> None:
    """Enough for two lines, as far as the page has width to spare."""
    for line in lines:
        for first, cell in enumerate(line.cells):
            if cell.look == "statement":
                under = range(first, len(weights) if line.runs_on else first + cell.span)
                wanted = len(cell.text) / 2 + 4 - sum(weights[place] for place in under)
                extra = max(min(wanted, _LETTERS_ACROSS - sum(weights)), 0)
                for place in under:
                    weights[place] += extra / len(under)


def _table(table: Table) -> dict[str, Any]:
    lines = [_line(table.columns, row) for row in table.rows]
    firsts = [each.cells[0].text for each in lines]
    repeats = [before == after for before, after in pairwise([None, *firsts])]
    heads = [
        (each.label, _look(each), [cell_text(each, row.cells.get(each.key)) for row in table.rows])
        for each in table.columns
    ]
    if remarks := [text for each in lines for text in (each.flag and f"◆ {each.flag}", each.aside) if text]:
        heads.append(("Note", "text", remarks))
    weights = [_weight(label, texts) for label, _, texts in heads]
    _make_room_for_statements(weights, lines)
    return {
        "lines": lines,
        # Rows that begin alike are set as a group.
        "rows": list(zip(lines, repeats, strict=True)),
        "grouped": any(repeats),
        "noted": bool(remarks),
        # The PDF is given its widths and type size, because measuring every cell is slow.
        "heads": [
            {"label": label, "look": look, "width": f"{100 * weight / sum(weights):.1f}%"}
            for (label, look, _), weight in zip(heads, weights, strict=True)
        ],
        "size": f"{min(8, max(5.5, 8 * _LETTERS_ACROSS / max(sum(weights), 1))):.1f}pt",
    }


def laid_out(findings: Findings, panels: Callable[[Plot], Sequence[object]]) -> list[dict[str, Any]]:
    """The sections, for a template."""
    sections = []
    for number, section in enumerate(findings.sections, 1):
        parts: list[dict[str, Any]] = []
        for place, part in enumerate(section.parts, 1):
            shown = dict(part) | {"id": f"part-{number}-{place}"}
            if isinstance(part, Table):
                shown |= _table(part)
            elif isinstance(part, Plot):
                shown["panels"] = panels(part)
            parts.append(shown)
        flags = sum(bool(each.flag) for part in parts for each in part.get("lines", ()))
        sections.append({"id": f"section-{number}", "title": section.title, "parts": parts, "flags": flags})
    return sections
