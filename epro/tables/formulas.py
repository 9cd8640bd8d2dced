"""Keep text that starts like a formula inert in a spreadsheet, reversibly."""

import re

# Apostrophes already there are looked past, so that removing one always restores the original.
_STARTS_LIKE_FORMULA = re.compile(r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r])")
_HARMLESS = re.compile(r"'*\s*[+-](?:(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?)?\s*")


def _needs_guard(text: str) -> bool:
    return bool(_STARTS_LIKE_FORMULA.match(text)) and not _HARMLESS.fullmatch(text)


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run. Signed numbers are left alone."""
    return "'" + text if _needs_guard(text) else text


def unguard(text: str) -> str:
    """Undo `guard`."""
    return text[1:] if text[:1] == "'" and _needs_guard(text) else text
