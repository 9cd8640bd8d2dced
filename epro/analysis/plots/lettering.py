"""Fitting words to a width. No font is at hand, so widths are generous estimates."""

import re

from epro.display.drawing import LETTER_SIZE, Anchor, Drawing, Kind
from epro.display.letter_widths import ems

LINE = 9
# A space, but none inside "(n = 12)".
_BREAK = re.compile(r"(?<!\(n)(?<!\(n =) ")


def width_of(text: str) -> float:
    return LETTER_SIZE * sum(map(_ems, text))


def _ems(letter: str) -> float:
    """A browser that lacks Noto Sans may use a wider font, but a full-width letter is one em in all."""
    return min(ems(letter) * 1.05, 1)


def wrapped(text: str, width: float, most: int) -> list[str]:
    """Breaks at spaces where it can. What does not fit in `most` lines ends in an ellipsis."""
    lines: list[str] = []
    rest = " ".join(text.split())
    while rest and len(lines) < most:
        end, used = 1, _ems(rest[0])
        while end < len(rest) and (used := used + _ems(rest[end])) * LETTER_SIZE <= width + 0.01:
            end += 1
        if end < len(rest) and len(lines) == most - 1:
            return [*lines, rest[: max(end - 2, 1)].rstrip() + "…"]
        if end < len(rest):
            end = max((each.start() for each in _BREAK.finditer(rest, 0, end + 1)), default=end)
        lines.append(rest[:end])
        rest = rest[end:].lstrip()
    return lines


def write(
    drawing: Drawing, x: float, y: float, lines: list[str], anchor: Anchor = "start", kind: Kind = "plain"
) -> None:
    for number, text in enumerate(lines):
        drawing.label(x, y + number * LINE, text, anchor, kind)
