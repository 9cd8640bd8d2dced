"""From the rows of a table to item values, and to rows of scores."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Literal

from epro.errors import Refused
from epro.instruments.answers import InvalidAnswer
from epro.instruments.definition import Definition, Item
from epro.instruments.scoring import MissingRule, scorer
from epro.instruments.weekly import DAYS_IN_WEEK, weekly_scores
from epro.tables.columns import Column, Row
from epro.tables.dates import DateOrder, read_dates
from epro.tables.reading import Table
from epro.tables.values import is_missing, number_readings, quoted

InvalidRule = Literal["refuse", "missing"]
ScoredSheet = tuple[list[str], Iterator[list[object]]]

DIARY_COLUMNS = (Column("subject"), Column("date"))

_MOST_SPELLINGS_REMEMBERED = 500


def item_columns(definition: Definition) -> list[Column]:
    """A column for each item. For the MLHFQ, `q7` may also be headed `mlhfq_7`, `mlhfq_q7` or `item 7`."""
    names = {definition.id, definition.id.partition("-")[0], definition.short_name}
    columns = []
    for item in definition.items:
        aliases = [f"{name} {item.key}" for name in names]
        if item.key.startswith("q") and item.key[1:2].isdigit():
            prefixes = (*names, *(f"{name} item" for name in names), "item", "question")
            aliases += [f"{prefix} {item.key[1:]}" for prefix in prefixes]
        columns.append(Column(item.key, tuple(aliases), required=item.kind != "text" and not item.optional))
    return columns


def parse_value(item: Item, cell: str) -> int | None:
    """The code or number in a cell, or None for a gap. Raises InvalidAnswer for anything else."""
    if is_missing(cell):
        return None
    whole = [int(number) for number in number_readings(cell) if number == int(number)]
    values = [value for value in whole if item.accepts(value)]
    if not values:
        if item.codes:
            raise InvalidAnswer(f"{quoted(cell)} is not one of the codes {', '.join(map(str, item.codes))}.")
        raise InvalidAnswer(f"{quoted(cell)} is not a whole number from {item.minimum} to {item.maximum}.")
    if len(values) > 1:
        raise InvalidAnswer(f"{quoted(cell)} could be {values[0]} or {values[1]}.")
    return values[0]


class ItemValues:
    """Reads the coded answers in a table that was opened with `item_columns`, and counts those set aside."""

    def __init__(self, definition: Definition, table: Table, *, invalid: InvalidRule = "refuse") -> None:
        self.definition = definition
        self.table = table
        self.invalid_count = 0
        self.first_invalid = ""
        self._invalid = invalid
        self._items = [
            item for item in definition.items if item.kind != "text" and item.key in table.positions
        ]
        # A column spells its values in few ways, so each spelling is parsed once.
        self._columns: list[tuple[str, int, dict[str, int | None]]] = [
            (item.key, table.positions[item.key], {}) for item in self._items
        ]
        self.positions = frozenset(position for _, position, _ in self._columns)

    def read(self, row: Row) -> dict[str, int | None]:
        cells = row.cells
        try:
            return {key: known[cells[position]] for key, position, known in self._columns}
        except KeyError:
            return {
                key: self._parse(item, row.number, cells[position], known)
                for item, (key, position, known) in zip(self._items, self._columns, strict=True)
            }

    def _parse(self, item: Item, row_number: int, cell: str, known: dict[str, int | None]) -> int | None:
        if cell in known:
            return known[cell]
        try:
            value = parse_value(item, cell)
        except InvalidAnswer as error:
            fault = f"{self.table.place(row_number, item.key)}: {error}"
            if self._invalid == "refuse":
                raise InvalidAnswer(fault) from None
            self.invalid_count += 1
            self.first_invalid = self.first_invalid or fault
            return None
        if len(known) < _MOST_SPELLINGS_REMEMBERED:
            known[cell] = value
        return value


def score_rows(answers: ItemValues, *, missing: MissingRule = "strict") -> ScoredSheet:
    """A header and lazily scored rows: the columns that hold no coded answer, then one for each score."""
    if not answers.definition.scores:
        raise Refused(f"{answers.definition.short_name} has no scores, so there is nothing to compute.")
    table = answers.table
    score_form = scorer(answers.definition, missing=missing)
    names = [score.name for score in answers.definition.scores]
    others = [position for position in range(len(table.header)) if position not in answers.positions]
    header = []
    for position in others:
        heading = table.header[position]
        # An old score must not be mistaken for the new one.
        if heading.casefold() in names:
            while heading in table.header:
                heading += "_given"
        header.append(heading)

    def rows() -> Iterator[list[object]]:
        for row in table:
            scored: list[object] = [row.cells[position] for position in others]
            scored += [result.value for result in score_form(answers.read(row)).values()]
            yield scored

    return header + names, rows()


def score_weeks(
    answers: ItemValues, *, missing: MissingRule = "strict", dates: DateOrder | None = None
) -> ScoredSheet:
    """A header and a row for each week in which a subject sent a day. The table needs `DIARY_COLUMNS` too."""
    definition = answers.definition
    names = list(weekly_scores(definition, []))
    header = ["subject", "week", *names, *(f"{name}_days" for name in names), "days"]
    diaries = _read_diaries(answers, names, missing, dates)

    def rows() -> Iterator[list[object]]:
        for subject, days in diaries:
            first = min(days)
            weeks: dict[int, list[dict[str, float | None]]] = {}
            for day in sorted(days):
                week = (day - first).days // DAYS_IN_WEEK + 1
                weeks.setdefault(week, []).append(dict(zip(names, days[day].scores, strict=True)))
            for week, sent in weeks.items():
                results = weekly_scores(definition, sent).values()
                values = [result.value for result in results]
                yield [subject, week, *values, *(result.days_used for result in results), len(sent)]

    return header, rows()


@dataclass(frozen=True, slots=True)
class _DiaryRow:
    number: int
    date_cell: str
    scores: tuple[float | None, ...]


def _read_diaries(
    answers: ItemValues, names: list[str], missing: MissingRule, order: DateOrder | None
) -> Iterator[tuple[str, dict[date, _DiaryRow]]]:
    """Each subject's days. All rows are held, since they come in any order and the last may settle a date."""
    table = answers.table
    score_form = scorer(answers.definition, missing=missing)
    by_subject: dict[str, list[_DiaryRow]] = {}
    date_places: dict[str, str] = {}
    for row in table:
        subject = row.cells[table.positions["subject"]].strip()
        if not subject:
            raise Refused(f"{table.place(row.number, 'subject')}: the subject is missing.")
        date_cell = row.cells[table.positions["date"]]
        if date_cell not in date_places:
            date_places[date_cell] = table.place(row.number, "date")
        results = score_form(answers.read(row))
        scores = tuple(results[name].value for name in names)
        by_subject.setdefault(subject, []).append(_DiaryRow(row.number, date_cell, scores))

    dates = read_dates(date_places, order)
    for subject, entries in by_subject.items():
        days: dict[date, _DiaryRow] = {}
        for entry in entries:
            day = dates[entry.date_cell]
            if day in days:
                raise Refused(
                    f"{table.place(entry.number, 'date')}: the date {day} is repeated for subject "
                    f"{quoted(subject)}, who has it in row {days[day].number}. A diary has one entry a day."
                )
            days[day] = entry
        yield subject, days
