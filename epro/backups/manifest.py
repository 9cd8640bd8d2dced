"""A backup's manifest, which describes its contents. Every later release must still read each format."""

from typing import Annotated, Literal

from pydantic import AwareDatetime, BaseModel, Field

FORMAT = 1
Count = Annotated[int, Field(ge=0, lt=2**63)]
Migration = tuple[str, str]


class Heading(BaseModel):
    """The part that no later format may change, so that an old release can say why it refuses."""

    kind: Literal["epro backup"]
    format: int
    version: str


class Table(BaseModel):
    columns: list[str]
    rows: Count
    sha256: str
    # The highest id ever given out. A removed row's id must not return, because outbox keys quote it.
    last_id: Count


class Manifest(Heading):
    taken_at: AwareDatetime
    database: str
    migrations: list[Migration] = Field(min_length=1)
    key_fingerprints: dict[str, str]
    tables: dict[str, Table]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables.values())
