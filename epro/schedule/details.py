"""The details that a study records about each participant, such as age or hospital number."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


class Detail(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    key: str = Field(pattern=r"^[a-z][a-z0-9_]{0,23}$")
    name: str = Field(min_length=1, max_length=60)
    kind: Literal["choice", "number", "date", "text"]
    choices: tuple[str, ...] = ()
    # It is then identity: for site staff only, erasable, and in no export.
    identifying: bool = False
    # It came with the randomisation, and is recorded with the arm.
    stratum: bool = False
