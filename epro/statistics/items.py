"""How each item was answered: its gaps and the use of its options."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epro.instruments.answers import Values, asked_items, check_value
from epro.instruments.definition import Definition, Item
from epro.statistics.samples import Numbers
from epro.statistics.statement import Statement


@dataclass(frozen=True)
class OptionUse:
    """`share` is of the item's answers. `counts_as` is None for a code that is no amount."""

    code: int
    counts_as: int | None
    count: int
    share: float


@dataclass(frozen=True)
class ItemSummary:
    """`n` forms asked the item: `answered` + `missing`. `no_amount` is among the answered.

    `options` has every code of a choice, but only the values given of a number item.
    """

    key: str
    topic: str
    n: int
    answered: int
    missing: int
    no_amount: int
    not_asked: int
    missing_share: float | Statement
    options: tuple[OptionUse, ...] | Statement


class CodedForms:
    """Forms item by item. An answer left in an item that branching did not ask is dropped, as in scoring."""

    def __init__(self, definition: Definition, rows: Sequence[Values]) -> None:
        self.n = len(rows)
        self.items = {item.key: item for item in definition.items if item.kind != "text"}
        self.not_asked: Counter[str] = Counter()
        if any(item.ask_if or item.first_time_only for item in self.items.values()):
            rows = [self._asked(definition, row) for row in rows]
        self._codes = {key: [row.get(key) for row in rows] for key in self.items}
        self._amounts: dict[str, Numbers] = {}

    def amounts(self, key: str) -> Numbers:
        """What each form's answer counts as, after recoding and reversal. NaN where it has no amount."""
        if key not in self._amounts:
            worth: dict[int | None, int | None] = {
                code: self.items[key].counts_as(code) for code in self._counts(key)
            }
            self._amounts[key] = np.array([worth.get(code) for code in self._codes[key]], dtype=float)
        return self._amounts[key]

    def summary(self, item: Item) -> ItemSummary:
        counts = self._counts(item.key)
        asked, answered = self.n - self.not_asked[item.key], counts.total()
        options: tuple[OptionUse, ...] | Statement = Statement("Nobody answered this item.", 0)
        if answered:
            options = tuple(
                OptionUse(code, item.counts_as(code), counts[code], counts[code] / answered)
                for code in item.codes or sorted(counts)
            )
        return ItemSummary(
            key=item.key,
            topic=item.topic,
            n=asked,
            answered=answered,
            missing=asked - answered,
            no_amount=sum(counts[code] for code in item.unscored_codes),
            not_asked=self.not_asked[item.key],
            missing_share=(asked - answered) / asked
            if asked
            else Statement("Nobody was asked this item.", 0),
            options=options,
        )

    def _counts(self, key: str) -> Counter[int]:
        counts = Counter(code for code in self._codes[key] if code is not None)
        for code in counts:
            check_value(self.items[key], code)
        return counts

    def _asked(self, definition: Definition, row: Values) -> Values:
        # A row does not say whether it is a first form, so a gap in a first-time item counts as not asked.
        asked = {
            item.key: row.get(item.key)
            for item in asked_items(definition, row)
            if not item.first_time_only or row.get(item.key) is not None
        }
        self.not_asked.update(self.items.keys() - asked.keys())
        return asked
