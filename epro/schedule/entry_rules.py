"""A study's own entry rules on diary days and scores. They are shown to staff, and decide nothing."""

from typing import Self

from pydantic import BaseModel, ConfigDict, model_validator

from epro.instruments.definition import Definition
from epro.instruments.weekly import DAYS_IN_WEEK


class EntryRule(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    instrument: str
    # With none, the rule is on the number of diary days answered in the week before Day 1.
    score: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def key(self) -> str:
        """A protocol has one rule on each thing."""
        return f"{self.instrument}--{self.score}"

    @model_validator(mode="after")
    def _has_limits(self) -> Self:
        limits = [limit for limit in (self.at_least, self.at_most) if limit is not None]
        if not limits:
            raise ValueError("an entry rule needs one limit or both")
        if limits != sorted(limits):
            raise ValueError("an entry rule's upper limit cannot be below its lower one")
        if not self.score and any(limit not in range(DAYS_IN_WEEK + 1) for limit in limits):
            raise ValueError(
                f"diary days are counted over a week, so give a whole number up to {DAYS_IN_WEEK}"
            )
        return self

    def subject(self, definition: Definition) -> str:
        """What it is a rule on, in words."""
        labels = {"": f"days answered out of {DAYS_IN_WEEK}"} | {
            score.name: score.label for score in definition.scores
        }
        return f"{definition.short_name}: {labels.get(self.score, self.score)}"

    def fault(self, definition: Definition) -> str:
        """Why it cannot be applied to the questionnaire, if it cannot."""
        name = definition.short_name
        if not self.score:
            return "" if definition.diary else f"{name} is not a daily diary, so it has no days to count."
        if not (score := next((each for each in definition.scores if each.name == self.score), None)):
            return f"{name} has no score “{self.score}” to set an entry rule on."
        if definition.diary and not score.weekly:
            return f"{name} has no weekly value of “{score.label}” to set an entry rule on."
        limits = (limit for limit in (self.at_least, self.at_most) if limit is not None)
        if all(score.minimum <= limit <= score.maximum for limit in limits):
            return ""
        span = f"from {score.minimum:g} to {score.maximum:g}"
        return f"{name} scores “{score.label}” {span}, so an entry rule's limits must lie in that range."
