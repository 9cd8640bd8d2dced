"""Estimated widths of letters, for laying out text where no font is at hand to measure it."""

from unicodedata import combining, east_asian_width


def ems(letter: str) -> float:
    """Roughly its width in Noto Sans, as a share of the font's size."""
    if combining(letter):
        return 0
    if letter in " .,:;'ijlI()“”":
        return 0.29
    if letter in "frt":
        return 0.39
    if letter in "mwMW@" or east_asian_width(letter) in ("W", "F"):
        return 1
    return 0.7 if letter.isupper() or not letter.isascii() else 0.58
