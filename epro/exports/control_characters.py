"""Typed text can hold characters that neither XML nor FHIR allows."""

import re

_FORBIDDEN = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def spelt_out(text: str) -> str:
    """Each as a backslash, `u` and four hex digits, so that a reader can tell what was there."""
    return _FORBIDDEN.sub(lambda found: f"\\u{ord(found[0]):04x}", text)
