"""The options of `epro analyse`, and the columns that they need in the file."""

from dataclasses import dataclass, replace

from epro.errors import Refused
from epro.instruments.definition import Definition
from epro.instruments.scoring import MissingRule
from epro.instruments.sheets import item_columns
from epro.statistics.agreement import CLASSES
from epro.tables.columns import Column, heading_key
from epro.tables.dates import DateOrder


@dataclass(frozen=True)
class Question:
    definition: Definition
    missing: MissingRule = "strict"
    by: str | None = None
    against: tuple[str, ...] = ()
    occasion: str | None = None
    at: str | None = None
    retest: tuple[str, ...] = ()
    weekly: bool = False
    dates: DateOrder | None = None

    def __post_init__(self) -> None:
        if self.weekly and not self.definition.diary:
            raise Refused(f"--weekly is for diaries, and {self.definition.short_name} is not one.")
        if not self.definition.scores and (self.by or self.against or self.retest):
            raise Refused(f"{self.definition.short_name} has no scores, so only its items can be described.")
        for heading in (self.by, self.occasion, *self.against):
            if heading is not None and not heading_key(heading):
                raise Refused(f"{heading!r} is not a column's name.")

    @property
    def is_rating(self) -> bool:
        """Whether a form is one class given by a clinician, on which raters can agree."""
        first, *others = self.definition.items
        return self.definition.respondent == "clinician" and not others and first.codes == CLASSES

    @property
    def weeks_from_dates(self) -> bool:
        return self.weekly and not self.occasion

    def columns(self) -> tuple[list[Column], dict[str, str]]:
        """The columns to look for, and which of them plays each part. One column may play several."""
        follows_subjects = bool(self.retest or self.weekly)
        parts = {"subject": Column(self._beside_items("subject"), required=follows_subjects)}
        if self.weeks_from_dates:
            parts["date"] = Column(self._beside_items("date"))
        else:
            needed = bool(self.retest or self.occasion) or self.at is not None
            parts["occasion"] = Column(self.occasion or self._beside_items("visit"), required=needed)
        if self.is_rating:
            parts["rater"] = Column("rater", ("grader",), required=False)
            parts["round"] = Column("round", required=False)
        if self.by:
            parts["group"] = Column(self.by)
        parts |= {f"against {heading}": Column(heading) for heading in self.against}

        columns = {column.name: column for column in item_columns(self.definition)}
        names = {}
        for part, wanted in parts.items():
            column = next((each for each in columns.values() if _answers_to(each, wanted.name)), wanted)
            columns[column.name] = replace(column, required=column.required or wanted.required)
            names[part] = column.name
        return list(columns.values()), names

    def _beside_items(self, heading: str) -> str:
        """An export puts `form_` before a form's column that an item is named like."""
        return f"form_{heading}" if any(item.key == heading for item in self.definition.items) else heading


def _answers_to(column: Column, heading: str) -> bool:
    return heading_key(heading) in map(heading_key, (column.name, *column.aliases))
