"""A questionnaire's structure and scoring. docs/reference/definition-format.md describes every field."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from epro.errors import Refused
from epro.instruments.alerts import AlertRule, AnswerAlert, ChangeAlert
from epro.instruments.consistency import check_alerts, check_items, check_scores
from epro.instruments.fields import Count, Flag, Key, Part, Phrase, require, require_distinct
from epro.instruments.items import Condition, Item, Recall
from epro.instruments.scores import Rule, Score

__all__ = [
    "AlertRule",
    "AnswerAlert",
    "ChangeAlert",
    "Condition",
    "Definition",
    "Item",
    "Mode",
    "Recall",
    "Rule",
    "Score",
]

Mode = Literal["home", "tablet", "interview", "telephone", "surrogate", "paper", "rating"]


class Definition(Part):
    format: Literal[1]
    id: Annotated[str, Field(pattern=r"^[a-z][a-z0-9]*(-[a-z0-9]+)*$", max_length=32)]
    version: Count
    name: Phrase
    short_name: Phrase
    owner: Phrase
    reference: Phrase
    respondent: Literal["patient", "interviewer", "blinded_interviewer", "clinician"]
    modes: tuple[Mode, ...] = Field(min_length=1)
    minutes: Count
    recall: Recall | None = None
    diary: Flag = False
    least_days: Annotated[int, Field(strict=True, ge=1, le=7)] = 4
    spacing_days: Count | None = None
    least_spacing_days: Count | None = None
    first_in_visit: Flag = False
    may_decline: Flag = True
    at_baseline: Flag = True
    paper_double_marks: Literal["missing", "draw_if_adjacent"] = "missing"
    items: tuple[Item, ...] = Field(min_length=1, max_length=300)
    scores: tuple[Score, ...] = Field(default=(), max_length=50)
    headline: Key | None = None
    alerts: tuple[AlertRule, ...] = Field(default=(), max_length=50)

    def item(self, key: str) -> Item:
        for item in self.items:
            if item.key == key:
                return item
        raise Refused(f"{self.short_name} has no item {key!r}.")

    def score(self, name: str) -> Score:
        for score in self.scores:
            if score.name == name:
                return score
        raise Refused(f"{self.short_name} has no score {name!r}.")

    def recall_of(self, item: Item) -> Recall | None:
        return self.recall if item.recall == "form" else item.recall

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_distinct(self.modes, "modes")
        require(not (self.diary and self.spacing_days), "a diary is answered daily", "spacing_days")
        require(
            (self.least_spacing_days or 0) <= (self.spacing_days or 0),
            "this needs a spacing_days that is at least as large",
            "least_spacing_days",
        )
        check_items(self.items)
        check_scores(self.scores, self.items, diary=self.diary)
        check_alerts(self.alerts, self.items, self.scores)
        names = [score.name for score in self.scores]
        require(self.headline in (None, *names), f"there is no score {self.headline}", "headline")
        return self
