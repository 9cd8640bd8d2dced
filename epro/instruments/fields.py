"""The small types that every part of a definition file is made of."""

from collections.abc import Hashable, Iterable
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Place = tuple[str | int, ...]

Key = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$", max_length=32)]
Phrase = Annotated[str, Field(pattern=r"^[^\x00-\x1f\x7f]+$", max_length=300)]
Flag = Annotated[bool, Field(strict=True)]
Whole = Annotated[int, Field(strict=True, ge=-1_000_000, le=1_000_000)]
Count = Annotated[int, Field(strict=True, ge=1, le=10_000)]
Amount = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-1e9, le=1e9)]
PositiveAmount = Annotated[Amount, Field(gt=0)]


class Part(BaseModel):
    """Immutable and hashable. A misspelt field is an error, because ignoring it could change a score."""

    model_config = ConfigDict(frozen=True, extra="forbid")


class Inconsistent(ValueError):
    """A validator's complaint about something inside the part that it checks."""

    def __init__(self, message: str, *place: str | int) -> None:
        super().__init__(message)
        self.place: Place = place


def require(condition: object, message: str, *place: str | int) -> None:
    if not condition:
        raise Inconsistent(message, *place)


def require_distinct(names: Iterable[Hashable], *place: str | int) -> None:
    seen = set()
    for index, name in enumerate(names):
        require(name not in seen, f"{name} appears twice", *place, index)
        seen.add(name)
