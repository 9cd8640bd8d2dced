"""Writing the datasets of the `spss` and `stata` formats, and the files that explain them."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from pathlib import Path

from pyreadstat import ReadstatError

from epro.exports.record_stream.records import Record
from epro.exports.scope import Scope
from epro.exports.stat_packages.variables import Dataset, Variable, as_detail, column_variable
from epro.exports.stat_packages.wide_variables import WideVariables
from epro.exports.tabular.columns import FORM_END
from epro.exports.tabular.course_tables import detail_column
from epro.exports.tabular.layout import Row, Table, name_beside, tables_of
from epro.tables.writing import write_csv

# Writes a dataset, and returns the name that it gave each variable.
Saver = Callable[[Dataset, Path], Sequence[str]]

_AS_THEY_ARE = {
    "participants": "participants",
    "weekly_scores": "weekly diary scores",
    "central_classes": "central NYHA classes",
    "single_grades": "single grades",
    "statuses": "changes of status",
    "events": "events",
    "transfers": "transfers between sites",
    "sites": "sites",
}
_SENT_OR_LAST_ANSWERED = "When sent or, if closed without Send, last answered (participant's clock)"


def write_datasets(
    scope: Scope, records: Iterable[Record], folder: Path, suffix: str, save: Saver
) -> dict[str, int]:
    tables = {table.name: table for table in tables_of(scope)}
    counts = {}
    index: list[Row] = []
    for dataset in _datasets(scope, tables, records):
        file = dataset.name + suffix
        try:
            names = save(dataset, folder / file)
        except ReadstatError as error:
            raise OSError(f"{file}: {error}") from error
        counts[file] = len(dataset.variables[0].values)
        index += [
            (file, name, each.name, each.label) for name, each in zip(names, dataset.variables, strict=True)
        ]
    for file, columns, rows in [
        ("variables.csv", ("file", "variable", "name", "label"), index),
        ("codebook.csv", tables["codebook"].columns, tables["codebook"].study_rows),
    ]:
        with (folder / file).open("x", encoding="utf-8", newline="") as stream:
            counts[file] = write_csv(stream, columns, rows)
    return counts


class _Columns:
    """Some of a table's columns, gathered row by row."""

    def __init__(self, table: Table, wanted: Iterable[str]) -> None:
        self._values: dict[str, list[object]] = {name: [] for name in wanted}
        self._places = [(table.columns.index(name), values) for name, values in self._values.items()]

    def add(self, row: Row) -> None:
        for place, values in self._places:
            value = row[place]
            # Most text repeats from row to row, and is then held once.
            values.append(sys.intern(value) if type(value) is str else value)

    def variables(self) -> Iterator[Variable]:
        for name, values in self._values.items():
            if name == "answered_at":
                # Neither package's times have a zone.
                moments = [datetime.fromisoformat(str(value)) if value else None for value in values]
                yield column_variable(name, list(moments))
                yield column_variable("utc_offset", [_minutes_ahead(moment) for moment in moments])
            else:
                yield column_variable(name, values)


def _minutes_ahead(moment: datetime | None) -> float | None:
    offset = moment.utcoffset() if moment else None
    return None if offset is None else offset.total_seconds() / 60


def _datasets(scope: Scope, tables: dict[str, Table], records: Iterable[Record]) -> Iterator[Dataset]:
    completion = tables["completion"]
    # The columns that describe a form are those that every table of forms has.
    about = [name for name in completion.columns if name in (*tables["scores"].columns, "cause")]
    plain = {name: _Columns(tables[name], tables[name].columns) for name in _AS_THEY_ARE if name in tables}
    wide = {each: (_Columns(completion, about), WideVariables(scope, each)) for each in scope.definitions}
    for row in tables["sites"].study_rows:
        plain["sites"].add(row)
    for record in records:
        for name, columns in plain.items():
            for row in tables[name].rows(record):
                columns.add(row)
        for form, row in zip(record.forms, completion.rows(record), strict=True):
            if form.answers:
                columns, answers = wide[form.assessment.instrument]
                columns.add(row)
                answers.add(form)
    study = f"{'Synthetic data. ' if scope.study.synthetic else ''}{scope.study.code}"
    declared = {detail_column(each): each for each in scope.details}
    for name in list(plain):
        variables = [
            as_detail(declared[each.name], each) if each.name in declared else each
            for each in plain.pop(name).variables()
        ]
        yield Dataset(name, f"{study}: {_AS_THEY_ARE[name]}", variables)
    for instrument, definitions in scope.definitions.items():
        columns, answers = wide.pop(instrument)
        described = {variable.name: variable for variable in columns.variables()}
        results, details = list(answers.results()), list(answers.details())
        # The released label says "sent", and stays wherever that is true.
        if any(described["closed_without_send"].values):
            described["answered_at"].label = _SENT_OR_LAST_ANSWERED
        end = [described.pop(name) for name in FORM_END]
        # As in the CSV files, a study's own item or score keeps its name.
        own = {variable.name for variable in results}
        for variable in (*described.values(), *end):
            variable.name = name_beside(variable.name, own)
        title = f"{study}: {definitions[-1].short_name}"
        yield Dataset(
            f"wide_{instrument}",
            title,
            [*described.values(), *results, *details, *end, *answers.later_details()],
        )
