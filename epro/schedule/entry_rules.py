"""A study's own entry rules on diary days and scores. They are shown to staff, and decide nothing."""

from pydantic import BaseModel, ConfigDict, Field


class EntryRule(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    instrument: str
    # With none, the rule is on the number of diary days answered.
    score: str = ""
    at_least: float | None = Field(default=None)
    at_most: float | None = Field(default=None)
