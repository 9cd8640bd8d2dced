"""Rules for the answers, scores and changes that site staff should hear about."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from epro.instruments.fields import Amount, Flag, Key, Part, Phrase, PositiveAmount, Whole, require
from epro.instruments.items import Item
from epro.instruments.scores import Score


def _within(value: float, at_least: float | None, at_most: float | None) -> bool:
    return (at_least is None or value >= at_least) and (at_most is None or value <= at_most)


def _check_bounds(at_least: float | None, at_most: float | None) -> None:
    require(at_least is not None or at_most is not None, "give at_least, at_most or both")
    require(at_least is None or at_most is None or at_least <= at_most, "at_least is above at_most")


class AnswerAlert(Part):
    kind: Literal["answer"] = "answer"
    key: Key
    label: Phrase
    item: Key
    at_least: Whole | None = None
    at_most: Whole | None = None

    def fires(self, item: Item, value: int | None) -> bool:
        usable = value is not None and value not in item.unscored_codes
        return usable and _within(value or 0, self.at_least, self.at_most)

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_bounds(self.at_least, self.at_most)
        return self


class ScoreAlert(Part):
    kind: Literal["score"] = "score"
    key: Key
    label: Phrase
    score: Key
    weekly: Flag = False
    at_least: Amount | None = None
    at_most: Amount | None = None

    def fires(self, value: float | None) -> bool:
        return value is not None and _within(value, self.at_least, self.at_most)

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_bounds(self.at_least, self.at_most)
        return self


class ChangeAlert(Part):
    kind: Literal["change"] = "change"
    key: Key
    label: Phrase
    score: Key
    weekly: Flag = False
    than: Literal["baseline", "last"]
    worse_by: PositiveAmount
    inclusive: Flag = True

    def fires(self, score: Score, *, before: float | None, after: float | None) -> bool:
        if before is None or after is None:
            return False
        worsening = score.worsening(before=before, after=after)
        return worsening >= self.worse_by if self.inclusive else worsening > self.worse_by


AlertRule = Annotated[AnswerAlert | ScoreAlert | ChangeAlert, Field(discriminator="kind")]
