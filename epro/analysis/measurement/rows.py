"""Table rows from figures, any of which may be a statement of why there is none."""

from collections.abc import Callable
from typing import TypeVar

from epro.analysis.findings import Column, Row
from epro.statistics.statement import Statement

Figures = TypeVar("Figures")
Range = tuple[float, float]
Cell = str | int | float | Range | Statement | None

SCALE = Column(key="scale", label="Scale", kind="text")
ITEM = Column(key="item", label="Item", kind="text")
TOPIC = Column(key="topic", label="Topic", kind="text")
N = Column(key="n", label="n", kind="count")
P = Column(key="p", label="p value", kind="p")
INTERVAL = (Column(key="ci_low", label="95% CI from"), Column(key="ci_high", label="to"))


def row(flag: str = "", **figures: Cell) -> Row:
    """A range named `ci` fills `ci_low` and `ci_high`."""
    cells: dict[str, str | int | float | None] = {}
    statements = []
    for key, figure in figures.items():
        if isinstance(figure, Statement):
            statements.append(figure.why)
        elif isinstance(figure, tuple):
            cells[f"{key}_low"], cells[f"{key}_high"] = figure
        else:
            cells[key] = figure
    return Row(cells=cells, flag=flag, statement=" ".join(dict.fromkeys(statements)))


def of(found: Figures | Statement, pick: Callable[[Figures], Cell]) -> Cell:
    return found if isinstance(found, Statement) else pick(found)


def number(cells: Row, key: str) -> float | None:
    value = cells.cells.get(key)
    return None if value is None or isinstance(value, str) else value


def published(figures: Range | None) -> str | None:
    return f"{figures[0]:.2f} to {figures[1]:.2f}" if figures else None


def published_column(rows: list[Row]) -> list[Column]:
    known = any(each.cells["published"] for each in rows)
    return [Column(key="published", label="Published", kind="text")] if known else []
