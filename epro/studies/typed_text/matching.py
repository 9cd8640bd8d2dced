"""Finding people's names, addresses and identifying details in a text, however they are spelt or spaced."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import pairwise

from epro.studies.typed_text.common_words import CAPITALISED, ORDINARY, PARTICLES, STAFF_TITLES, TITLES

NAME, EMAIL, PHONE, DETAIL = "name", "e-mail address", "phone number", "identifying detail"
# The end of a number is the same with or without its country and area codes.
_PHONE_DIGITS = 7
_SHORTEST_NAME = 3
_SHORTEST_DETAIL = 5
_MOST_WORDS = 8
_WORD = re.compile(r"(?:[^\W_]|[\u0300-\u036f])+")
_EMAIL = re.compile(r"(?<![\w.+'-])[\w.+'-]+@[\w-]+(?:\.[\w-]+)+")
_NUMBER = re.compile(r"[+(]*\d(?:[ ()./-]{0,2}\d){6,}")
_DATE = re.compile(r"\b(?:\d{1,4}[./-]\d{1,2}[./-]\d{2,4}|\d{1,2} [A-Za-z]{3,9} \d{4})\b")
_DATE_FORMATS = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %b %Y", "%d %B %Y")
# Scripts that put no space between words, or none before an ending.
_UNSPACED = re.compile(r"[\u0e00-\u0e7f\u3040-\u9fff\uac00-\ud7af]")
_PLAIN = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "æ": "ae", "œ": "oe", "\u0131": "i"}
)
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe"})
_NO_NAME = TITLES | STAFF_TITLES | PARTICLES
_COMMON = ORDINARY | CAPITALISED


def fold(text: str) -> str:
    if text.isascii():
        return text.lower()
    apart = unicodedata.normalize("NFKD", text.casefold().translate(_PLAIN))
    return "".join(each for each in apart if not unicodedata.combining(each))


def words_of(text: str) -> list[str]:
    return _WORD.findall(fold(text))


@dataclass(frozen=True)
class Mention:
    start: int
    end: int
    kind: str
    # The ids of everyone whom it fits.
    people: frozenset[int]
    # False for one word of a name, which may well be somebody else's.
    sure: bool = True


@dataclass
class Directory:
    """What identifies some people. A search takes as long for thousands of them as for one."""

    # Words of the names of staff, which count as a participant's only after a title such as Mrs.
    staff_words: frozenset[str] = frozenset()
    _people: dict[tuple[str, str], set[int]] = field(default_factory=lambda: defaultdict(set))
    _unspaced: set[str] = field(default_factory=set)

    def add(self, person: int, kind: str, text: str) -> None:
        for key in self._keys(kind, text):
            self._people[kind, key].add(person)

    def _keys(self, kind: str, text: str) -> Iterable[str]:
        if kind == EMAIL:
            return [fold(text)]
        if kind == PHONE:
            digits = re.sub(r"\D", "", text)
            return [digits[-_PHONE_DIGITS:]] if len(digits) >= _PHONE_DIGITS else []
        joined = "".join(words_of(text))
        if kind == DETAIL:
            return [joined] if len(joined) >= _SHORTEST_DETAIL else []
        if _UNSPACED.search(text) and len(joined) > 1:
            self._unspaced.add(joined)
            return [joined, *words_of(text)]
        # Müller is also typed as Mueller, and O'Brien as OBrien.
        spellings = {text, text.lower().translate(_SPELT_OUT), re.sub("['\u2019]", "", text)}
        return {word for each in spellings for word in words_of(each) if len(word) > 1} - TITLES

    def _fitting(self, kind: str, key: str) -> frozenset[int]:
        return frozenset(self._people.get((kind, key), ()))

    def mentions(self, text: str) -> list[Mention]:
        """In order. One that lies within another is left out."""
        words = list(_WORD.finditer(text))
        found = [
            *self._addresses(text),
            *self._details(text, words),
            *self._full_names(text, words),
            *self._single_names(text, words),
        ]
        kept: list[Mention] = []
        reached = 0
        for each in sorted(found, key=lambda each: (each.start, -each.end, not each.sure)):
            if each.people and each.end > reached:
                kept.append(each)
                reached = each.end
        return kept

    def _addresses(self, text: str) -> Iterator[Mention]:
        for match in _EMAIL.finditer(text):
            yield Mention(*match.span(), EMAIL, self._fitting(EMAIL, fold(match[0]).lstrip("'")))
        for match in _NUMBER.finditer(text):
            # Another number may follow it, so it can end with any group of digits.
            digits = ""
            for group in re.finditer(r"\d+", match[0]):
                digits = (digits + group[0])[-_PHONE_DIGITS:]
                yield Mention(match.start(), match.start() + group.end(), PHONE, self._fitting(PHONE, digits))

    def _details(self, text: str, words: list[re.Match[str]]) -> Iterator[Mention]:
        folded = [fold(each[0]) for each in words]
        for place, first in enumerate(words):
            key = ""
            for last in range(place, min(place + _MOST_WORDS, len(words))):
                key += folded[last]
                if people := self._fitting(DETAIL, key):
                    yield Mention(first.start(), words[last].end(), DETAIL, people)
        for match in _DATE.finditer(text):
            for day in _dates(match[0]):
                yield Mention(*match.span(), DETAIL, self._fitting(DETAIL, f"{day:%Y%m%d}"))

    def _full_names(self, text: str, words: list[re.Match[str]]) -> Iterator[Mention]:
        """Two or more words of one person's name, side by side in any order."""
        run: Mention | None = None
        named = [each for each in words if len(each[0]) > 1 and fold(each[0]) not in PARTICLES]
        for one, other in pairwise(named):
            keys = {fold(one[0]), fold(other[0])}
            people = self._fitting(NAME, fold(one[0])) & self._fitting(NAME, fold(other[0]))
            # "Will call" is no name, though Will Call is.
            plain = keys <= _COMMON and not (one[0][0].isupper() and other[0][0].isupper())
            if len(keys) == 2 and people and not plain:
                if run and run.end == one.end() and run.people & people:
                    run = Mention(run.start, other.end(), NAME, run.people & people)
                else:
                    run = Mention(one.start(), other.end(), NAME, people)
                yield run
        if _UNSPACED.search(text):
            for name in self._unspaced:
                for match in re.finditer(re.escape(unicodedata.normalize("NFC", name)), text):
                    yield Mention(*match.span(), NAME, self._fitting(NAME, name))

    def _single_names(self, text: str, words: list[re.Match[str]]) -> Iterator[Mention]:
        for place, word in enumerate(words):
            key = fold(word[0])
            if key in _NO_NAME or not (people := self._fitting(NAME, key)):
                continue
            before = next((fold(each[0]) for each in reversed(words[:place]) if len(each[0]) > 1), "")
            if before in TITLES or (before not in STAFF_TITLES and self._stands_out(text, word)):
                yield Mention(*word.span(), NAME, people, sure=False)

    def _stands_out(self, text: str, word: re.Match[str]) -> bool:
        key = fold(word[0])
        if len(key) < _SHORTEST_NAME or key.isdecimal() or key in CAPITALISED or key in self.staff_words:
            return False
        starts_sentence = text[: word.start()].rstrip(" \t\"'“(")[-1:] in ("", *".!?:\n")
        return key not in ORDINARY or (word[0].istitle() and not starts_sentence)


def _dates(typed: str) -> Iterator[date]:
    """Each day that it can mean."""
    for spelling in _DATE_FORMATS:
        with suppress(ValueError):
            yield datetime.strptime(re.sub("[./-]", " ", typed) + " +0000", f"{spelling} %z").date()


def without(text: str, spans: Iterable[tuple[int, int]], mark: str) -> str:
    """`mark` takes the place of each span, or of several that overlap or have only spaces between them."""
    parts: list[str] = []
    reached = 0
    for start, end in sorted(spans):
        between = text[reached:start]
        if between.strip() or not parts:
            parts += [between, mark]
        reached = max(reached, end)
    return "".join(parts) + text[reached:]
