"""The `spss` format: a labelled .sav file for each dataset."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import pandas as pd
import pyreadstat

from epro.errors import Refused
from epro.exports.record_stream.records import Record
from epro.exports.scope import Scope
from epro.exports.stat_packages.labelled import write_datasets
from epro.exports.stat_packages.limits import distinct_labels, numbers, shortened, texts, valid_names
from epro.exports.stat_packages.variables import Dataset, Kind, Variable

_RESERVED = re.compile("all|and|by|eq|ge|gt|le|lt|ne|not|or|to|with")
# In bytes.
_LONGEST_NAME = 64
_LONGEST_FILE_LABEL = 64
_LONGEST_LABEL = 255
_LONGEST_VALUE_LABEL = 120
_LONGEST_TEXT = 32_767

_EPOCH = date(1582, 10, 14)
_SECOND = timedelta(seconds=1)
_FORMATS = {
    Kind.CATEGORY: "F8.0",
    Kind.RANK: "F8.0",
    Kind.WHOLE: "F12.0",
    Kind.DECIMAL: "F12.2",
    Kind.DATE: "DATE11",
    Kind.TIME: "DATETIME20",
}
_MEASURES = {Kind.TEXT: "nominal", Kind.CATEGORY: "nominal", Kind.RANK: "ordinal"}


def write(scope: Scope, records: Iterable[Record], folder: Path) -> dict[str, int]:
    return write_datasets(scope, records, folder, ".sav", save)


def save(dataset: Dataset, path: Path) -> list[str]:
    names = valid_names([(each.name, _LONGEST_NAME) for each in dataset.variables], _RESERVED)
    variables = dict(zip(names, dataset.variables, strict=True))
    pyreadstat.write_sav(
        pd.DataFrame({name: _column(each) for name, each in variables.items()}, copy=False),
        path,
        file_label=shortened(dataset.label, _LONGEST_FILE_LABEL),
        column_labels=[shortened(each.label, _LONGEST_LABEL) for each in dataset.variables],
        row_compress=True,
        variable_value_labels={name: _value_labels(each) for name, each in variables.items()},
        missing_ranges={
            name: [{"lo": _base(each) - max(each.missing), "hi": _base(each) - 1}]
            for name, each in variables.items()
            if each.missing
        },
        variable_measure={name: _MEASURES.get(each.kind, "scale") for name, each in variables.items()},
        variable_format={
            name: _FORMATS[each.kind] for name, each in variables.items() if each.kind in _FORMATS
        },
    )
    return names


def _base(variable: Variable) -> int:
    """SPSS allows one range of user-missing values, so they all lie just below this, clear of real ones."""
    base = -900
    while variable.least < base:
        base *= 10
    return base


def _value_labels(variable: Variable) -> dict[int | float, str]:
    labels: dict[int | float, str] = {
        _base(variable) - number: text for number, text in variable.missing.items()
    }
    labels.update(variable.labels.items())
    return distinct_labels(labels, _LONGEST_VALUE_LABEL)


def _column(variable: Variable) -> "pd.Series[Any]":
    if variable.kind is Kind.TEXT:
        column = texts(variable)
        if any(len(text.encode()) > _LONGEST_TEXT for text in set(column)):
            raise Refused(f"A text in {variable.name} is over SPSS's {_LONGEST_TEXT:,} bytes. Export as CSV.")
        return column
    base = _base(variable)
    values = numbers(variable, epoch=_EPOCH, day=_SECOND, tick=_SECOND, code=lambda number: base - number)
    return pd.Series(values, dtype="float64")
