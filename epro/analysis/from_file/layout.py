"""Plain-text tables, paragraphs and numbers. A statement can stand in place of a figure."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

from epro.statistics.statement import Statement

Cell = str | Statement

_WIDTH = 100


def figure(value: float | Statement | None, places: int = 2) -> Cell:
    if value is None:
        return ""
    return value if isinstance(value, Statement) else f"{value:z.{places}f}"


def percent(share: float | Statement) -> Cell:
    return share if isinstance(share, Statement) else f"{share:.1%}"


def interval(ends: tuple[float, float] | Statement | None) -> Cell:
    if ends is None:
        return ""
    return ends if isinstance(ends, Statement) else f"{ends[0]:z.2f} to {ends[1]:z.2f}"


def p_value(p: float) -> str:
    return "<0.001" if p < 0.001 else f"{p:.3f}"


def paragraph(text: str) -> list[str]:
    return textwrap.wrap(_printable(text), _WIDTH)


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[Cell]], note: str = "") -> Iterator[str]:
    """A row may stop short. A statement shows as a number in brackets, and is spelt out below."""
    reasons: dict[str, str] = {}

    def shown(cell: Cell) -> str:
        if isinstance(cell, Statement):
            return reasons.setdefault(cell.why, f"[{len(reasons) + 1}]")
        return _printable(cell)

    lines = [[*map(shown, row), *[""] * (len(header) - len(row))] for row in (header, *rows)]
    if len(lines) == 1:
        return
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    yield from ("", _printable(title), "-" * len(title))
    for name, *cells in lines:
        yield "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip()
    for why, mark in reasons.items():
        yield from paragraph(f"{mark} {why}")
    yield from paragraph(note)


def _printable(text: str) -> str:
    """A label from the file must not move the terminal's cursor."""
    return "".join(character if character.isprintable() else "?" for character in text)
