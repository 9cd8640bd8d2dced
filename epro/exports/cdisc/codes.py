"""The code, name and category of each item and score: the sponsor's own, else a default."""

import hashlib
import re
from base64 import b32encode
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from epro.exports.cdisc.text import LONGEST_LABEL, LONGEST_NAME, LONGEST_VALUE, plain, unused
from epro.instruments.catalogue import builtin_ids
from epro.instruments.definition import Definition

Kind = Literal["item", "score", "weekly"]
# An instrument, a kind, and an item's key or a score's name.
Place = tuple[str, Kind, str]

_PREFIX = 5
# All that CDISC's terminology of 2025-03-25 has for the library.
_CDISC_CATEGORIES = {"pgis": "PGI", "pgic": "PGI"}
_CDISC_TERMS: dict[Place, tuple[str, str]] = {
    ("pgis", "item", "severity"): ("PGI0101", "PGI01-Severity"),
    ("pgic", "item", "change"): ("PGI0102", "PGI01-Change"),
    ("nyha-class", "score", "class"): ("NYHACLS", "New York Heart Association Class"),
}
CDISC_VALUES = {*_CDISC_CATEGORIES.values(), *(value for term in _CDISC_TERMS.values() for value in term)}


@dataclass(frozen=True)
class Term:
    place: Place
    topic: str
    code: str
    name: str
    category: str

    def setting(self, variable: Literal["QSTESTCD", "QSTEST"]) -> str:
        return ".".join((*self.place, variable))


def category_setting(instrument: str) -> str:
    return f"{instrument}.QSCAT"


def in_qs(definition: Definition) -> bool:
    """A clinician's rating is not patient-reported."""
    return definition.respondent != "clinician"


def terms_of(definitions: Mapping[str, Sequence[Definition]], chosen: Mapping[str, str]) -> dict[Place, Term]:
    """Codes and names are all distinct: a default makes way for one that was chosen."""
    defaults = [term for versions in definitions.values() for term in _defaults(versions)]
    codes, names = (
        {value for setting, value in chosen.items() if setting.endswith(ending)}
        for ending in (".QSTESTCD", ".QSTEST")
    )
    terms = {}
    for term in defaults:
        code = chosen.get(term.setting("QSTESTCD")) or unused(term.code, codes, LONGEST_NAME)
        name = chosen.get(term.setting("QSTEST")) or unused(term.name, names, LONGEST_LABEL)
        category = chosen.get(category_setting(term.place[0])) or term.category
        codes.add(code)
        names.add(name)
        terms[term.place] = replace(term, code=code, name=name, category=category)
    return terms


def _defaults(versions: Sequence[Definition]) -> Iterator[Term]:
    """Numbered in order of first appearance, so that a new version moves no code."""
    latest, prefix = versions[-1], _prefix(versions[-1].id)
    category = _CDISC_CATEGORIES.get(latest.id) or plain(latest.short_name).upper()[:LONGEST_VALUE].rstrip()
    items = {item.key: item.topic for each in versions for item in each.items if in_qs(each)}
    scores = {score.name: score for each in versions for score in each.scores}
    parts: list[tuple[Kind, str, str, str]] = [
        ("item", key, topic, _item_ending(key, number))
        for number, (key, topic) in enumerate(items.items(), 1)
    ]
    for number, (key, score) in enumerate(scores.items(), 1):
        parts.append(("score", key, f"{score.label} score", f"S{number:02}"))
        if score.weekly:
            parts.append(
                ("weekly", key, f"Weekly {score.label[0].lower()}{score.label[1:]}", f"W{number:02}")
            )
    for kind, key, topic, ending in parts:
        place = (latest.id, kind, key)
        code, name = _CDISC_TERMS.get(place) or (prefix + ending, f"{prefix}-{plain(topic)}")
        yield Term(place, topic, code, name, category)


def _item_ending(key: str, number: int) -> str:
    printed = re.fullmatch(r"q(\d{1,2})([a-z]?)", key)
    return f"{int(printed[1]):02}{printed[2].upper()}" if printed else f"{number:03}"


def _prefix(instrument: str) -> str:
    """It depends on no other questionnaire of the study, so adding one or filtering moves no code."""
    short, library = _shortened(instrument), builtin_ids()
    if instrument in library or (short == instrument.upper() and short not in map(_shortened, library)):
        return short
    return short[: _PREFIX - 2] + b32encode(hashlib.sha256(instrument.encode()).digest()).decode()[:2]


def _shortened(instrument: str) -> str:
    digits = re.sub(r"\D", "", instrument)[-2:]
    return re.sub(r"[^a-z]", "", instrument)[: _PREFIX - len(digits)].upper() + digits
