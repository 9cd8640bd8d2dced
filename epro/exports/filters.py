"""Which part of a study an export is asked for."""

from datetime import date, datetime

from pydantic import BaseModel, ConfigDict

# `wide` stands for the wide table of every questionnaire.
TABLES = (
    *("participants", "answers", "scores", "wide", "weekly_scores", "completion"),
    *("central_classes", "single_grades"),
    *("corrections", "signatures", "audit_trail", "codebook"),
    *("statuses", "events", "transfers", "sites"),
)
FORMATS_WITH_TABLES = ("csv", "xlsx")


class Filters(BaseModel):
    """Anything left empty is not narrowed."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    # Codes and ids, as people know them.
    sites: tuple[str, ...] = ()
    instruments: tuple[str, ...] = ()
    # Both ends are included. They are compared with the local date that a form counts for.
    since: date | None = None
    until: date | None = None
    # A data cut: every value as it stood at this moment.
    as_of: datetime | None = None
    # Some of TABLES, in one of FORMATS_WITH_TABLES.
    tables: tuple[str, ...] = ()

    @property
    def narrows_forms(self) -> bool:
        return bool(self.instruments or self.since or self.until)

    def has_date(self, on: date) -> bool:
        return (self.since or on) <= on <= (self.until or on)

    def has_instrument(self, instrument: str) -> bool:
        return not self.instruments or instrument in self.instruments

    def has_table(self, name: str) -> bool:
        return not self.tables or name in self.tables


EVERYTHING = Filters()
