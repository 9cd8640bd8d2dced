"""One score of a definition: its rule, its range and how to read it."""

from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from epro.instruments.exact import as_fraction, difference
from epro.instruments.fields import (
    Amount,
    Count,
    Flag,
    Key,
    Part,
    Phrase,
    PositiveAmount,
    Whole,
    require,
    require_distinct,
)

# Kept as text so that a third stays exactly a third.
Weight = Annotated[
    str, Field(pattern=r"^-?[0-9]{1,6}(\.[0-9]{1,6}|/[1-9][0-9]{0,3})?$", coerce_numbers_to_str=True)
]


class ItemCode(Part):
    item: Key
    code: Whole


class Rule(Part):
    combine: Literal["sum", "mean"] = "sum"
    items: tuple[Key, ...] = ()
    scores: tuple[Key, ...] = ()
    rescale_items: Flag = False
    weights: tuple[Weight, ...] = ()
    needs: Count | None = None
    prorate: Flag = False
    mean_of_others: tuple[ItemCode, ...] = Field(default=(), max_length=10)
    rescale_from: tuple[Amount, Amount] | None = None
    cap: Flag = False

    @property
    def terms(self) -> tuple[str, ...]:
        return self.items or self.scores

    def fewest_terms(self, *, prorating: bool) -> int:
        """How many terms must be there. Prorating needs more than half."""
        return len(self.terms) // 2 + 1 if prorating and self.prorate else self.needs or len(self.terms)

    @property
    def exact_weights(self) -> tuple[Fraction, ...]:
        return tuple(map(Fraction, self.weights or ("1",) * len(self.terms)))

    @model_validator(mode="after")
    def _check(self) -> Self:
        count = len(self.terms)
        require(bool(self.items) != bool(self.scores), "a rule lists either items or scores")
        require_distinct(self.terms, "items" if self.items else "scores")
        require(len(self.weights) in (0, count), f"give {count} weights, one for each term", "weights")
        require((self.needs or count) <= count, f"the rule has only {count} terms", "needs")
        require(not (self.needs and self.prorate), "choose either needs or prorate", "prorate")
        for name in ("rescale_items", "prorate", "mean_of_others"):
            require(self.items or not getattr(self, name), "this applies only to a rule over items", name)
        if self.rescale_from:
            require(self.rescale_from[0] != self.rescale_from[1], "the two ends must differ", "rescale_from")
        return self


class ReferenceMean(Part):
    """A published group mean with its 95% confidence interval."""

    group: Phrase
    mean: Amount
    interval: tuple[Amount, Amount] | None = None


class Reliability(Part):
    """The lowest and highest published figures."""

    alpha: tuple[Amount, Amount] | None = None
    retest: tuple[Amount, Amount] | None = None


class Score(Part):
    name: Key
    label: Phrase
    minimum: Amount
    maximum: Amount
    higher_is: Literal["better", "worse"]
    rule: Rule
    weekly: Literal["mean", "any"] | None = None
    meaningful_change: PositiveAmount | None = None
    change_bands: tuple[PositiveAmount, ...] = ()
    top_band: Literal["from", "over"] | None = None
    floor_below: Amount | None = None
    ceiling_above: Amount | None = None
    reference_means: tuple[ReferenceMean, ...] = ()
    reliability: Reliability | None = None

    @property
    def top_band_is_over(self) -> bool:
        """Unless the definition says otherwise, two cut points both belong to the middle band: "5 to 10"."""
        return self.top_band == "over" if self.top_band else len(self.change_bands) == 2

    def from_mean(self, mean: Fraction) -> Fraction:
        """The score, given the mean of the weighted terms that are there. So a gap counts as that mean."""
        value = mean * len(self.rule.terms) if self.rule.combine == "sum" else mean
        minimum, maximum = as_fraction(self.minimum), as_fraction(self.maximum)
        if self.rule.rescale_from:
            start, end = map(as_fraction, self.rule.rescale_from)
            value = minimum + (maximum - minimum) * (value - start) / (end - start)
        return min(max(value, minimum), maximum) if self.rule.cap else value

    def worsening(self, *, before: float, after: float) -> float:
        """How much worse the score became, negative if better. Safe to compare with a threshold."""
        return difference(after, before) if self.higher_is == "worse" else difference(before, after)

    @model_validator(mode="after")
    def _check(self) -> Self:
        require(self.minimum < self.maximum, "the maximum must be above the minimum", "maximum")
        rising = list(self.change_bands) == sorted(set(self.change_bands))
        require(rising, "list the bands from small to large", "change_bands")
        if self.weekly == "any":
            require((self.minimum, self.maximum) == (0, 1), "any is for a score from 0 to 1", "weekly")
        return self
