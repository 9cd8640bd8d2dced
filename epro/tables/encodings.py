"""Work out how a text file is encoded."""

import codecs
import io
import re
from collections.abc import Iterator
from functools import partial
from typing import IO, NamedTuple

from epro.errors import Refused
from epro.tables.limits import MEGABYTE

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "cp1252"
_CODE_PAGES = [f"cp{number}" for number in (*range(1250, 1259), 874, 932, 936, 949, 950)]
_WORD = re.compile(rb"[@-{}~\x80-\xff]+")
_SAMPLE_WORDS = 500
# Other alphabets, read as Western, give runs of accents, or symbols inside words.
_NOT_WESTERN = re.compile(r"[À-ÿ]{4}|^[À-ÿ]{3}$|[^\W\d][¡-¬¯-³¶¸¹»-¿][^\W\d]|[£¥³¹¯][À-ÿ]|[ƒ†‡ˆ‰˜]")
_LEAST_COHERENCE_LEAD = 0.1


class UnclearEncoding(Refused):
    """The file's encoding has to be stated."""


class Encoding(NamedTuple):
    """`example` is set for a guess: a word as it was read, for the user to check."""

    name: str
    example: str | None = None


def detect_encoding(stream: IO[bytes], stated: str | None) -> Encoding:
    """Trust a byte-order mark, then the user, then valid Unicode, and only then guess a code page."""
    if stated is not None:
        _check_known(stated)
    stream.seek(0)
    start = stream.read(4096)
    for mark, name in _MARKS:
        if start.startswith(mark):
            return Encoding(name)
    if stated is not None:
        return Encoding(stated)
    even_zeros, odd_zeros = start[::2].count(0), start[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(start) / 8:
        return Encoding("utf-16-be" if even_zeros > odd_zeros else "utf-16-le")
    if even_zeros or odd_zeros:
        raise Refused("This is not a CSV, TSV or xlsx file: it holds binary data.")
    return Encoding("utf-8") if _is_utf8(stream) else _guess_code_page(_words_beyond_ascii(stream))


def chunks(stream: IO[bytes]) -> Iterator[bytes]:
    """The whole file from its start, a piece at a time."""
    stream.seek(0)
    return iter(partial(stream.read, MEGABYTE // 4), b"")


def _check_known(name: str) -> None:
    try:
        io.TextIOWrapper(io.BytesIO(), encoding=name)
    except (LookupError, ValueError):
        raise Refused(f"{name!r} is not a known encoding. Examples are utf-8, cp1252 and cp1251.") from None


def _is_utf8(stream: IO[bytes]) -> bool:
    try:
        for _ in codecs.iterdecode(chunks(stream), "utf-8"):
            pass
    except UnicodeDecodeError:
        return False
    return True


def _words_beyond_ascii(stream: IO[bytes]) -> list[bytes]:
    words: dict[bytes, None] = {}
    for chunk in chunks(stream):
        if not chunk.isascii():
            whole_lines = chunk + stream.readline(MEGABYTE)
            words.update((word[:200], None) for word in _WORD.findall(whole_lines) if not word.isascii())
        if len(words) >= _SAMPLE_WORDS:
            break
    return list(words)[:_SAMPLE_WORDS]


def _decoded(words: list[bytes], name: str) -> list[str]:
    """Those of the words that are valid in this encoding."""
    texts = (word.decode(name, "replace") for word in words)
    return [text for text in texts if "\ufffd" not in text]


def _guess_code_page(words: list[bytes]) -> Encoding:
    if 2 * len(_decoded(words, "utf-8")) >= len(words):
        # Damaged UTF-8, or two files joined: reading it as UTF-8 names the first bad row.
        return Encoding("utf-8")
    western = _decoded(words, _WESTERN)
    if len(western) == len(words) and not any(map(_NOT_WESTERN.search, western)):
        return Encoding(_WESTERN, western[0])

    from charset_normalizer import from_bytes

    matches = sorted(from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES), key=lambda m: -m.coherence)
    runner_up = matches[1].coherence if len(matches) > 1 else 0
    if matches and matches[0].coherence - runner_up >= _LEAST_COHERENCE_LEAD:
        return Encoding(matches[0].encoding, words[0].decode(matches[0].encoding, "replace"))
    likely = [match.encoding for match in matches[:3]] or ["cp1250", "cp1251", _WESTERN]
    readings = ", ".join(f"{words[0].decode(name, 'replace')[:30]!r} in {name}" for name in likely)
    raise UnclearEncoding(
        f"The file is not UTF-8 and its code page is unclear: one word reads {readings}. Save it as UTF-8."
    )
