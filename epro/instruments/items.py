"""One question of a definition: its codes, when it is asked and what its answer counts as."""

from typing import Literal, Self

from pydantic import Field, model_validator

from epro.instruments.fields import Count, Flag, Key, Part, Phrase, Whole, require, require_distinct

_CODE_LISTS = ("unlabelled_codes", "unscored_codes", "urgent_codes")
_FIELDS_BY_KIND = {
    "choice": ("codes", "labels", "show_codes", "recode", "reverse", "blank_means", *_CODE_LISTS),
    "number": ("minimum", "maximum", "labels", "reverse", "blank_means", "visual_scale"),
    "text": (),
}


class Recall(Part):
    days: Count


class Condition(Part):
    """Holds when an earlier item was answered with one of these codes."""

    item: Key
    codes: tuple[Whole, ...] = Field(min_length=1)


class Recode(Part):
    code: Whole
    counts_as: Whole


class Item(Part):
    key: Key
    topic: Phrase
    kind: Literal["choice", "number", "text"] = "choice"
    codes: tuple[Whole, ...] = Field(default=(), max_length=101)
    minimum: Whole | None = None
    maximum: Whole | None = None
    optional: Flag = False
    recall: Recall | Literal["form"] | None = "form"

    ask_if: Condition | None = None
    first_time_only: Flag = False
    quotes: Key | None = None

    stem: Key | None = None
    labels: Key | None = None
    unlabelled_codes: tuple[Whole, ...] = ()
    show_codes: Flag = False
    visual_scale: Flag = False
    taught: Flag = False

    unscored_codes: tuple[Whole, ...] = ()
    recode: tuple[Recode, ...] = Field(default=(), max_length=20)
    reverse: Flag = False
    urgent_codes: tuple[Whole, ...] = ()
    blank_means: Whole | None = None

    def accepts(self, value: int) -> bool:
        if not isinstance(value, int) or isinstance(value, bool):
            return False
        if self.minimum is not None and self.maximum is not None:
            return self.minimum <= value <= self.maximum
        return value in self.codes

    @property
    def scale(self) -> tuple[int, int]:
        """The least and the most that an answer can count as."""
        if self.minimum is not None and self.maximum is not None:
            return self.minimum, self.maximum
        counted = [self._recoded(code) for code in self.codes if code not in self.unscored_codes]
        return min(counted), max(counted)

    def counts_as(self, value: int) -> int | None:
        """What a valid answer is worth after recoding and reversal; None for one that is no amount."""
        if value in self.unscored_codes:
            return None
        return sum(self.scale) - self._recoded(value) if self.reverse else self._recoded(value)

    def _recoded(self, code: int) -> int:
        return next((recode.counts_as for recode in self.recode if recode.code == code), code)

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in _FIELDS_BY_KIND["choice"] + _FIELDS_BY_KIND["number"]:
            unused = getattr(self, name) == Item.model_fields[name].default
            require(unused or name in _FIELDS_BY_KIND[self.kind], f"a {self.kind} item has no {name}", name)
        if self.kind == "choice":
            self._check_codes()
        if self.kind == "number":
            ordered = self.minimum is not None and self.maximum is not None and self.minimum < self.maximum
            require(ordered, "a number item needs a minimum and a larger maximum")
        if self.blank_means is not None:
            require(self.accepts(self.blank_means), "this is not an answer to the item", "blank_means")
        return self

    def _check_codes(self) -> None:
        require(len(self.codes) >= 2, "a choice needs at least two codes", "codes")
        lists = {name: getattr(self, name) for name in ("codes", *_CODE_LISTS)}
        lists["recode"] = [recode.code for recode in self.recode]
        for name, codes in lists.items():
            require_distinct(codes, name)
            for code in codes:
                require(code in self.codes, f"{code} is not one of the item's codes", name)
        both = set(lists["recode"]) & set(self.unscored_codes)
        require(not both, "a code cannot be both recoded and unscored", "recode")
        require(len(self.unscored_codes) < len(self.codes), "no code is left to score", "unscored_codes")
        require(
            self.show_codes or not self.unlabelled_codes,
            "an option with no label needs show_codes, or it would be blank",
            "unlabelled_codes",
        )
