"""The `stata` format: a labelled .dta file for each dataset."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import pandas as pd
import pyreadstat

from epro.errors import Refused
from epro.exports.record_stream.records import Record
from epro.exports.scope import Scope
from epro.exports.stat_packages.labelled import write_datasets
from epro.exports.stat_packages.limits import distinct_labels, numbers, shortened, texts, valid_names
from epro.exports.stat_packages.variables import Dataset, Kind, Variable

# The first release whose files are UTF-8.
_RELEASE = 14
_RESERVED = re.compile(r"alias|byte|double|float|if|in|int|long|str\d.*|using|with")
_LONGEST_NAME = 32
# pyreadstat names a set of value labels by adding a count to its variable's name, and that must fit too.
_LONGEST_LABELLED_NAME = 29
_LONGEST_LABEL = 80
_LONGEST_VALUE_LABEL = 32_000

_EPOCH = date(1960, 1, 1)
_FORMATS = {
    Kind.CATEGORY: "%8.0g",
    Kind.RANK: "%12.0g",
    Kind.WHOLE: "%12.0g",
    Kind.DECIMAL: "%10.0g",
    Kind.DATE: "%td",
    Kind.TIME: "%tc",
}


def write(scope: Scope, records: Iterable[Record], folder: Path) -> dict[str, int]:
    return write_datasets(scope, records, folder, ".dta", save)


def save(dataset: Dataset, path: Path) -> list[str]:
    names = _names(dataset.variables)
    variables = dict(zip(names, dataset.variables, strict=True))
    pyreadstat.write_dta(
        pd.DataFrame({name: _column(each) for name, each in variables.items()}, copy=False),
        path,
        file_label=shortened(dataset.label, _LONGEST_LABEL),
        column_labels=[_label(each.label) for each in dataset.variables],
        version=_RELEASE,
        variable_value_labels={name: _value_labels(each) for name, each in variables.items()},
        missing_user_values={name: list(_letters(each).values()) for name, each in variables.items()},
        variable_format={
            name: _FORMATS[each.kind] for name, each in variables.items() if each.kind in _FORMATS
        },
    )
    return names


def _names(variables: list[Variable]) -> list[str]:
    labelled = [bool(each.labels or each.missing) for each in variables]
    wanted = [
        (each.name, _LONGEST_LABELLED_NAME if has_labels else _LONGEST_NAME)
        for each, has_labels in zip(variables, labelled, strict=True)
    ]
    # As the 2nd and 12th sets, q11's labels and q1's would both be called q112, and one would be lost.
    while True:
        names = valid_names(wanted, _RESERVED)
        places = [place for place, has_labels in enumerate(labelled) if has_labels]
        sets = [f"{names[place]}{number}" for number, place in enumerate(places)]
        clash = next((place for number, place in enumerate(places) if sets[number] in sets[:number]), None)
        if clash is None:
            return names
        wanted[clash] = (f"v_{names[clash]}", _LONGEST_LABELLED_NAME)


def _label(text: str) -> str:
    """This limit is in characters."""
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def _letters(variable: Variable) -> dict[int, str]:
    if max(variable.missing, default=0) > len(ascii_lowercase):
        raise Refused(
            f"{variable.name} has more unscored codes than Stata has missing values. Export as SPSS or CSV."
        )
    return {number: ascii_lowercase[number - 1] for number in variable.missing}


def _value_labels(variable: Variable) -> dict[Any, str]:
    labels: dict[Any, str] = {
        letter: variable.missing[number] for number, letter in _letters(variable).items()
    }
    return distinct_labels(variable.labels | labels, _LONGEST_VALUE_LABEL)


def _column(variable: Variable) -> "pd.Series[Any]":
    if variable.kind is Kind.TEXT:
        return texts(variable)
    letters = _letters(variable)
    day, tick = timedelta(days=1), timedelta(milliseconds=1)
    values = numbers(variable, epoch=_EPOCH, day=day, tick=tick, code=letters.__getitem__)
    if not letters:
        return pd.Series(values, dtype="float64")
    # pyreadstat takes a column for text if its first 100 rows are letters. For a categorical, it looks
    # at the categories instead, so those start with a number.
    amounts = {0.0, *(float(value) for value in values if isinstance(value, int | float))}
    categories = pd.Index([*amounts, *letters.values()], dtype=object)
    return pd.Series(pd.Categorical(pd.Series(values, dtype=object), categories=categories))
