"""What a report says, apart from how it is shown. The page, the PDF and the tables all come from this."""

from typing import Literal

from pydantic import BaseModel, ConfigDict


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Column(_Part):
    # Its name in a downloaded table.
    key: str
    label: str
    # Only for display: a download has full precision. A share runs from 0 to 1, and is shown in per cent.
    kind: Literal["text", "count", "number", "share", "p"] = "number"
    decimals: int = 2


class Row(_Part):
    # By column key. A cell that is left out or None is shown as a dash.
    cells: dict[str, str | int | float | None]
    # In words, what deserves a look, such as "Under 0.4".
    flag: str = ""
    # Why figures are missing from this row.
    statement: str = ""


class Table(_Part):
    part: Literal["table"] = "table"
    # Its file name in a download, unique in the report.
    key: str
    title: str
    columns: list[Column]
    rows: list[Row]
    note: str = ""


class Trace(_Part):
    label: str
    n: int
    # Names for bars and for points by category, and otherwise numbers.
    x: list[str] | list[float]
    y: list[float | None]
    # The ends of each point's interval.
    low: list[float | None] | None = None
    high: list[float | None] | None = None


class Plot(_Part):
    part: Literal["plot"] = "plot"
    key: str
    title: str
    # For someone who cannot see it.
    description: str
    kind: Literal["bars", "histogram", "points", "lines", "steps", "scatter"]
    x_label: str
    y_label: str
    traces: list[Trace]
    # Reference lines, by their labels.
    x_marks: dict[str, float] = {}
    y_marks: dict[str, float] = {}
    y_range: tuple[float, float] | None = None


class Remark(_Part):
    part: Literal["remark"] = "remark"
    text: str
    warning: bool = False


class Section(_Part):
    title: str
    parts: list[Table | Plot | Remark]


class Findings(_Part):
    title: str
    # What was analysed, as labels and values.
    about: dict[str, str]
    # Read first: cautions, and what was flagged.
    remarks: list[Remark]
    sections: list[Section]
