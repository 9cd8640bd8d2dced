"""A dataset whose rows wait on disk, because its files begin with what only the last row settles."""

import pickle
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

from epro.exports.cdisc.text import LONGEST_VALUE

# Missing text is "", and a missing number None.
Row = tuple[Any, ...]

NUMBER_BYTES = 8
CARD_BYTES = 80


@dataclass(frozen=True)
class Variable:
    name: str
    label: str
    # Define-XML's types, and "day" for a date that SAS holds as a number.
    kind: Literal["text", "integer", "float", "date", "datetime", "durationDatetime", "day"] = "text"
    origin: Literal["Assigned", "Collected", "Derived", "Protocol"] = "Assigned"
    required: bool = False
    # Its distinct values are kept, for a code list.
    listed: bool = False
    # How a derived one is worked out, or a remark on any other.
    note: str = ""

    @property
    def numeric(self) -> bool:
        return self.kind in ("integer", "float", "day")


@dataclass(frozen=True)
class Layout:
    name: str
    label: str
    keys: tuple[str, ...]
    variables: tuple[Variable, ...]
    structure: str = ""
    general_class: str = ""

    @property
    def oid(self) -> str:
        return f"IG.{self.name}"

    def oid_of(self, variable: Variable) -> str:
        return f"IT.{self.name}.{variable.name}"

    def key_number(self, variable: Variable) -> int | None:
        return self.keys.index(variable.name) + 1 if variable.name in self.keys else None


class Dataset:
    def __init__(self, layout: Layout, folder: Path) -> None:
        self.layout, self._folder = layout, folder
        self.count = 0
        self.values: dict[str, set[Any]] = {each.name: set() for each in layout.variables if each.listed}
        self._longest = {each.name: 1 for each in layout.variables if not each.numeric}
        self._batches = 0

    def __enter__(self) -> Self:
        self._spool = tempfile.TemporaryFile(dir=self._folder)
        return self

    def __exit__(self, *error: object) -> None:
        self._spool.close()

    def add(self, rows: Sequence[Row]) -> None:
        if not rows:
            return
        for variable, column in zip(self.layout.variables, zip(*rows, strict=True), strict=True):
            distinct = set(column) - {None, ""}
            if not variable.numeric:
                self.make_room(variable.name, list(distinct))
            if variable.listed:
                self.values[variable.name] |= distinct
        pickle.dump(rows, self._spool)
        self.count += len(rows)
        self._batches += 1

    def make_room(self, name: str, texts: Sequence[str]) -> None:
        if any(len(text) > LONGEST_VALUE or not text.isascii() for text in texts):
            raise ValueError(f"{name} holds text that a transport file cannot")
        self._longest[name] = max(self._longest[name], *map(len, texts), 1)

    def batches(self) -> Iterator[Sequence[Row]]:
        self._spool.seek(0)
        for _ in range(self._batches):
            yield pickle.load(self._spool)  # noqa: S301 - our own nameless file

    @property
    def lengths(self) -> dict[str, int]:
        """In bytes: each as long as its longest value."""
        lengths = {each.name: self._longest.get(each.name, NUMBER_BYTES) for each in self.layout.variables}
        # The file has no row count, and readers mistake a short last row's blanks for padding.
        last_text = [each.name for each in self.layout.variables if each.kind == "text"][-1]
        lengths[last_text] += max(CARD_BYTES + 1 - sum(lengths.values()), 0)
        return lengths
