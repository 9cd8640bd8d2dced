"""Which items a form asks, and which answers they take."""

from collections.abc import Mapping

from epro.errors import Refused
from epro.instruments.definition import Definition, Item

# Item key to code or number. None, or no entry, is no usable answer.
Values = Mapping[str, int | None]


class InvalidAnswer(Refused):
    """The value is not one that the item offers."""


def asked_items(definition: Definition, values: Values, *, first_time: bool = True) -> tuple[Item, ...]:
    """The items that branching asks, in order. A stale answer to an item no longer asked opens nothing."""
    asked: dict[str, Item] = {}
    for item in definition.items:
        condition = item.ask_if
        if condition and not (condition.item in asked and values.get(condition.item) in condition.codes):
            continue
        if first_time or not item.first_time_only:
            asked[item.key] = item
    return tuple(asked.values())


def check_value(item: Item, value: int) -> None:
    if item.accepts(value):
        return
    allowed = {
        "choice": f"one of {', '.join(map(str, item.codes))}",
        "number": f"a whole number from {item.minimum} to {item.maximum}",
        "text": "text",
    }
    raise InvalidAnswer(f"The answer to {item.key} must be {allowed[item.kind]}, not {value!r}.")
