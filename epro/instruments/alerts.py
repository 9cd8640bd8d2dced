"""Rules for the answers and changes that site staff should hear about."""

from typing import Annotated, Literal

from pydantic import Field

from epro.instruments.fields import Flag, Key, Part, Phrase, PositiveAmount, Whole
from epro.instruments.items import Item
from epro.instruments.scores import Score


class AnswerAlert(Part):
    kind: Literal["answer"] = "answer"
    key: Key
    label: Phrase
    item: Key
    at_least: Whole

    def fires(self, item: Item, value: int | None) -> bool:
        return value is not None and value not in item.unscored_codes and value >= self.at_least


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


AlertRule = Annotated[AnswerAlert | ChangeAlert, Field(discriminator="kind")]
