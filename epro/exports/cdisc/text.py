"""Text as a transport file can hold it: printable ASCII, of a limited length."""

import re
from collections.abc import Container
from functools import lru_cache
from itertools import count

from anyascii import anyascii

LONGEST_NAME = 8
LONGEST_LABEL = 40
LONGEST_VALUE = 200

_GAPS = re.compile(r"[^!-~]+")


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Transliterated, on one line, and empty only if the text is."""
    return _GAPS.sub(" ", anyascii(text)).strip() or ("?" if text else "")


def pieces(text: str) -> list[str]:
    """Plain text, cut between words. Only a piece that was cut inside a word has the full length."""
    parts = []
    while len(text) > LONGEST_VALUE:
        gap = text.rfind(" ", 1, LONGEST_VALUE)
        parts.append(text[:gap] if gap > 0 else text[:LONGEST_VALUE])
        text = text[gap + 1 :] if gap > 0 else text[LONGEST_VALUE:]
    return [*parts, text]


def numbered(name: str, number: int) -> str:
    """QSORRES1, and then QSORRE10."""
    return f"{name[: LONGEST_NAME - len(str(number))]}{number}"


def unused(wanted: str, taken: Container[str], longest: int) -> str:
    """`wanted` cut to length, and ending in _2, _3 and so on if that is taken."""
    name, numbers = wanted[:longest].rstrip(), count(2)
    while name in taken:
        ending = f"_{next(numbers)}"
        name = wanted[: longest - len(ending)].rstrip() + ending
    return name
