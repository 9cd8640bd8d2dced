"""Fitting names, labels and values to the limits of SPSS and Stata. pyreadstat would cut or mistype them."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime, timedelta
from itertools import count
from typing import Any, TypeVar

import pandas as pd

from epro.exports.stat_packages.variables import Kind, Missing, Variable

Code = TypeVar("Code")


def valid_names(wanted: Sequence[tuple[str, int]], reserved: re.Pattern[str]) -> list[str]:
    """Each name comes with its greatest length. One that needs no change is never given to another."""
    valid = [_valid(name, longest, reserved) for name, longest in wanted]
    names: dict[int, str] = {}
    taken: set[str] = set()
    for place in sorted(range(len(wanted)), key=lambda place: valid[place] != wanted[place][0]):
        endings = (f"_{number}" if number > 1 else "" for number in count(1))
        choices = (valid[place][: wanted[place][1] - len(ending)] + ending for ending in endings)
        names[place] = next(name for name in choices if name not in taken)
        taken.add(names[place])
    return [names[place] for place in range(len(wanted))]


def _valid(name: str, longest: int, reserved: re.Pattern[str]) -> str:
    name = re.sub(r"[^a-z0-9_]", "_", name.lower())
    if reserved.fullmatch(name) or not name[0].isalpha():
        name = f"v_{name}"
    return name[:longest]


def shortened(text: str, most_bytes: int) -> str:
    """On one line, and ending in an ellipsis if it was cut. No character is split."""
    encoded = " ".join(text.split()).encode()
    if len(encoded) <= most_bytes:
        return encoded.decode()
    return encoded[: most_bytes - len("…".encode())].decode(errors="ignore") + "…"


def distinct_labels(labels: Mapping[Code, str], most_bytes: int) -> dict[Code, str]:
    """pandas refuses, and R merges, codes that share a label. Those get their code in front."""
    short = {code: shortened(text, most_bytes) for code, text in labels.items()}
    uses = Counter(short.values())
    return {
        code: text if uses[text] == 1 else shortened(f"{code}: {text}", most_bytes)
        for code, text in short.items()
    }


def texts(variable: Variable) -> "pd.Series[Any]":
    # Both file types end a text at its first NUL.
    values = ["" if value is None else str(value).replace("\0", "\ufffd") for value in variable.values]
    return pd.Series(values, dtype=object)


def numbers(
    variable: Variable, *, epoch: date, day: timedelta, tick: timedelta, code: Callable[[int], object]
) -> list[Any]:
    """Dates are counted from the epoch in units of `day`, and clock times in units of `tick`."""
    values: list[Any] = variable.values
    if variable.kind is Kind.DATE:
        return [None if value is None else (value - epoch) / day for value in values]
    if variable.kind is Kind.TIME:
        start = datetime.combine(epoch, datetime.min.time())
        return [None if value is None else (value.replace(tzinfo=None) - start) / tick for value in values]
    return [code(value.number) if isinstance(value, Missing) else value for value in values]
