"""Which part of a study an export is asked for."""

from datetime import date, datetime

from pydantic import BaseModel, ConfigDict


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


EVERYTHING = Filters()
