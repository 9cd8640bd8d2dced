"""A file's rows as scored forms, each with its subject, occasion and group."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from epro.analysis.from_file.options import Question
from epro.errors import Refused
from epro.instruments.answers import Values
from epro.instruments.scoring import scorer
from epro.instruments.sheets import ItemValues
from epro.instruments.weekly import DAYS_IN_WEEK
from epro.tables.columns import Row
from epro.tables.dates import read_dates
from epro.tables.reading import Table
from epro.tables.values import is_missing, number_readings, quoted

_CLASS_IN_WORDS = re.compile(r"(?:nyha\s*)?(?:class\s*)?(i{1,3}|iv|[1-4])")
_NUMERALS = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
# What pandas makes of a column of whole numbers that has a gap.
_WHOLE_WITH_DECIMALS = re.compile(r"(-?\d+)[.,]0{1,2}")


@dataclass(frozen=True, slots=True)
class Form:
    """A row, or a diary week. A label is empty where the file gives none."""

    row: int
    subject: str
    occasion: str
    group: str
    rater: str
    answers: Values
    scores: Mapping[str, float | None]
    against: Mapping[str, float | None]


def read_forms(question: Question, answers: ItemValues, names: Mapping[str, str]) -> list[Form]:
    """`names` says which of the table's columns plays each part, as `Question.columns` gives it."""
    table = answers.table
    positions = {part: table.positions[name] for part, name in names.items() if name in table.positions}
    score_form = scorer(question.definition, missing=question.missing)
    forms: list[Form] = []
    later: dict[str, list[tuple[int, str]]] = {
        part: [] for part in positions if part == "date" or part.startswith("against ")
    }
    for row in table:
        cells = {part: row.cells[position].strip() for part, position in positions.items()}
        values = answers.read(_class_as_code(row, answers) if question.is_rating else row)
        group = cells.get("group", "")
        forms.append(
            Form(
                row=row.number,
                subject=cells.get("subject", ""),
                occasion=label(cells.get("occasion", "")),
                group="" if is_missing(group) else label(group),
                rater=_rater(cells),
                answers=values,
                scores={name: result.value for name, result in score_form(values).items()},
                against={},
            )
        )
        for part, column in later.items():
            column.append((row.number, cells[part]))
    if "rater" in positions and "subject" not in positions:
        raise Refused("The header is missing the column subject, which is needed to compare raters.")
    if question.against:
        numbers = {
            heading: _numbers(table, names[f"against {heading}"], later[f"against {heading}"])
            for heading in question.against
        }
        forms = [
            replace(form, against={heading: column[index] for heading, column in numbers.items()})
            for index, form in enumerate(forms)
        ]
    if question.weeks_from_dates:
        return _in_weeks(question, forms, table, names["date"], later["date"])
    return forms


def label(cell: str) -> str:
    text = " ".join(cell.split())
    whole = _WHOLE_WITH_DECIMALS.fullmatch(text)
    return whole[1] if whole else text


def _rater(cells: Mapping[str, str]) -> str:
    """An export's `single_grades.csv` marks a repeat in `round`, under the same grader."""
    name = label(cells.get("rater", ""))
    return f"{name} again" if name and cells.get("round", "").casefold() == "repeat" else name


def _class_as_code(row: Row, answers: ItemValues) -> Row:
    (position,) = answers.positions
    words = _CLASS_IN_WORDS.fullmatch(row.cells[position].strip().casefold())
    if not words:
        return row
    cells = list(row.cells)
    cells[position] = _NUMERALS.get(words[1], words[1])
    return Row(row.number, cells)


def _numbers(table: Table, name: str, cells: Sequence[tuple[int, str]]) -> list[float | None]:
    """A cell such as `1.250` is a decimal only if another in the column, such as `1.5`, shows the mark."""
    readings = {cell: number_readings(cell) for _, cell in cells if not is_missing(cell)}
    marks = {mark for cell, found in readings.items() if len(found) == 1 for mark in ".," if mark in cell}
    for row, cell in cells:
        found = readings.get(cell)
        if found == []:
            raise Refused(f"{table.place(row, name)}: {quoted(cell)} is not a number.")
        if found and len(found) > 1 and not marks.intersection(cell):
            raise Refused(
                f"{table.place(row, name)}: {quoted(cell)} could be {found[0]} or {found[1]:.0f}. "
                "Write it with no thousands separator, or with one more decimal."
            )
    return [float(readings[cell][0]) if cell in readings else None for _, cell in cells]


def _in_weeks(
    question: Question, forms: list[Form], table: Table, name: str, cells: Sequence[tuple[int, str]]
) -> list[Form]:
    """Each day with its week as the occasion, counted from the subject's first date."""
    first_rows = {cell: row for row, cell in reversed(cells)}
    places = {
        cell: table.place(first_rows[cell], name) for cell in sorted(first_rows, key=first_rows.__getitem__)
    }
    dates = read_dates(places, question.dates)
    days = [dates[cell].toordinal() for _, cell in cells]
    rows_by_day: dict[str, dict[int, int]] = {}
    for form, day in zip(forms, days, strict=True):
        earlier = rows_by_day.setdefault(form.subject, {}).setdefault(day, form.row)
        if form.subject and earlier != form.row:
            raise Refused(
                f"{table.place(form.row, name)}: subject {quoted(form.subject)} has this date in row "
                f"{earlier} too. A diary has one entry a day."
            )
    starts = {subject: min(rows) for subject, rows in rows_by_day.items()}
    return [
        replace(form, occasion=str((day - starts[form.subject]) // DAYS_IN_WEEK + 1))
        for form, day in zip(forms, days, strict=True)
    ]
