"""What someone typed for one item of a paper form, and the answer that it stands for."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from epro.errors import Refused
from epro.instruments.definition import Definition, Item

LONGEST_ENTRY = 40
NOT_APPLYING = "n"
DECLINED = "d"
CHECKED = "!"

_WHOLE = re.compile(r"-?[0-9]+")
_NUMBER = re.compile(r"-?[0-9]+([.,][0-9]+)?")

# Given an item and its two marked codes, picks one.
Draw = Callable[[Item, tuple[int, int]], int]


class UnclearMark(Refused):
    """What was typed must be checked against the paper."""


@dataclass(frozen=True)
class Mark:
    status: Literal["given", "declined", "blank"] = "given"
    value: int | None = None
    text: str = ""
    reading: Literal["", "not_applying", "drawn", "several_marks", "out_of_range"] = ""
    # What was on the paper, where that was not one plain mark.
    marks: str = ""


BLANK = Mark("blank")


def read_mark(definition: Definition, item: Item, typed: str, *, may_decline: bool, draw: Draw) -> Mark:
    if not typed.strip():
        return BLANK
    if item.kind == "text":
        return Mark(text=typed.strip())
    if len(typed) > LONGEST_ENTRY:
        raise UnclearMark(f"Type at most {LONGEST_ENTRY} characters.")
    entry = typed.strip().lower()
    if entry == NOT_APPLYING:
        if item.blank_means is None:
            raise UnclearMark("This question cannot be recorded as not applying. Leave a blank empty.")
        return Mark(value=item.blank_means, reading="not_applying")
    if entry == DECLINED:
        if not may_decline:
            raise UnclearMark("This question cannot be recorded as declined. Leave a blank empty.")
        return Mark("declined")
    if "+" in entry:
        return _several(definition, item, [part.strip() for part in entry.split("+")], draw)
    return _single(item, entry)


def codes_in_words(item: Item) -> str:
    if item.kind == "number":
        return f"a whole number from {item.minimum} to {item.maximum}"
    *others, last = item.codes
    return f"{', '.join(map(str, others))} or {last}"


def _code(item: Item, text: str) -> int | None:
    return int(text) if _WHOLE.fullmatch(text) and item.accepts(int(text)) else None


def _single(item: Item, entry: str) -> Mark:
    number = entry.removesuffix(CHECKED).strip()
    if (code := _code(item, number)) is not None:
        return Mark(value=code)
    if not _NUMBER.fullmatch(number) or (item.kind == "choice" and not _WHOLE.fullmatch(number)):
        raise UnclearMark(f"Type {codes_in_words(item)}. Join two marks with a plus sign.")
    if not entry.endswith(CHECKED):
        raise UnclearMark(
            f"This takes {codes_in_words(item)}, not {number}. Check the paper. "
            f"If it does say {number}, type {number}{CHECKED} to store the answer as missing."
        )
    return Mark("blank", reading="out_of_range", marks=number.replace(",", "."))


def _several(definition: Definition, item: Item, parts: list[str], draw: Draw) -> Mark:
    codes = sorted({code for part in parts if (code := _code(item, part)) is not None})
    if len(codes) != len(parts):
        raise UnclearMark(f"Check the paper, and type each mark once. Each must be {codes_in_words(item)}.")
    marks = ",".join(map(str, codes))
    if definition.paper_double_marks == "draw_if_adjacent" and _adjacent(item, codes):
        return Mark(value=draw(item, (codes[0], codes[1])), reading="drawn", marks=marks)
    return Mark("blank", reading="several_marks", marks=marks)


def _adjacent(item: Item, codes: list[int]) -> bool:
    """An option such as “did not try it” is no neighbour on the scale, wherever it is printed."""
    if item.kind != "choice" or len(codes) != 2 or set(codes) & set(item.unscored_codes):
        return False
    return abs(item.codes.index(codes[0]) - item.codes.index(codes[1])) == 1
