"""Warnings that someone about to be enrolled may be in the study already, or is nobody at all."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from epro.audit.actors import Actor
from epro.studies.access import Right, participants_of
from epro.studies.identity import Contact
from epro.studies.models import DetailValue, Participant, Study
from epro.studies.reader import Reader, reader_of

NOBODY_AT_ALL = (
    "There is no code, name, e-mail address, phone number or identifying detail, "
    "so nothing will say who this is."
)
# The last digits are the same with or without a country's prefix.
_PHONE_DIGITS = 8


@dataclass(frozen=True)
class Newcomer:
    contact: Contact
    code: str = ""
    # By key, as `checked_value` gives them. Coded ones are passed over.
    details: Mapping[str, str] = field(default_factory=dict)


class KnownPeople:
    """A study's people as far as the actor may see them. Anyone else is passed over, not even hinted at."""

    def __init__(
        self, actor: Actor, study: Study, *, reader: Reader | None = None, but: Participant | None = None
    ) -> None:
        self._details = {each.key: each for each in study.protocol.details if each.identifying}
        self._by_mark: dict[tuple[str, str], str] = {}
        self._by_all_marks: dict[frozenset[tuple[str, str]], str] = {}
        self._by_code: dict[str, tuple[str, str]] = {}
        named_at = (reader or reader_of(actor, study)).identity_sites
        visible = participants_of(actor, study, Right.VIEW_RECORDS).exclude(pk=but.pk if but else 0)
        details: dict[int, dict[str, str]] = defaultdict(dict)
        if self._details:
            rows = DetailValue.objects.filter(participant__study=study, key__in=self._details)
            for pk, key, text in rows.values_list("participant", "key", "text__text"):
                details[pk][key] = text or ""
        contact = (f"identity__{each}__text" for each in ("name", "email", "phone"))
        for pk, code, site, *texts in visible.order_by("pk").values_list("pk", "code", "site", *contact):
            known = Newcomer(Contact(*(text or "" for text in texts)), code, details[pk])
            self.add(f"participant {code}", known if site in named_at else Newcomer(Contact(), code))

    def add(self, who: str, person: Newcomer) -> None:
        """`who` is such as "participant 01-001" or "row 3"."""
        if marks := self._marks(person):
            self._by_all_marks.setdefault(frozenset(marks), who)
        for mark in marks:
            self._by_mark.setdefault(mark, who)
        if person.code:
            self._by_code.setdefault(_without_zeros(person.code), (person.code, who))

    def is_nobody(self, person: Newcomer) -> bool:
        no_contact = replace(person.contact, nickname=None) == Contact()
        return no_contact and not person.code and not any(map(person.details.get, self._details))

    def twin(self, person: Newcomer) -> str | None:
        """Whoever has the same name, addresses and identifying details, and no others."""
        return self._by_all_marks.get(frozenset(self._marks(person)))

    def warnings(self, person: Newcomer) -> list[str]:
        return [NOBODY_AT_ALL] if self.is_nobody(person) else self.likenesses(person)

    def likenesses(self, person: Newcomer) -> list[str]:
        shared: dict[str, list[str]] = defaultdict(list)
        for mark in self._marks(person):
            if who := self._by_mark.get(mark):
                shared[who].append(mark[0])
        warnings = [
            f"The same {' and '.join(labels)} as {who}. Check that this is someone else."
            for who, labels in shared.items()
        ]
        code, who = self._by_code.get(_without_zeros(person.code), (person.code, ""))
        # The very same code is refused, and needs no warning.
        if code.casefold() != person.code.casefold():
            warnings.append(
                f"The code {person.code} differs only in leading zeros from that of {who}. "
                "Check that this is someone else. A spreadsheet may take the two for one."
            )
        return warnings

    def _marks(self, person: Newcomer) -> list[tuple[str, str]]:
        """What tells them from others, each with its label and in a form that can be compared."""
        contact = person.contact
        marks = [
            ("name", " ".join(sorted(_words(contact.name)))),
            ("e-mail", contact.email.strip().casefold()),
            ("phone", "".join(filter(str.isdigit, contact.phone))[-_PHONE_DIGITS:]),
        ]
        for key, detail in self._details.items():
            # Many people share each answer to a choice.
            if detail.kind != "choice":
                value = "".join(_words(person.details.get(key, "")))
                marks.append((f"“{detail.name}”", _without_zeros(value)))
        return [mark for mark in marks if mark[1]]


def _words(text: str) -> list[str]:
    """Without case, accents or punctuation, which two people type differently."""
    letters = (each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return re.split(r"[\s,./-]+", re.sub("['’]", "", "".join(letters).casefold()).strip(" ,./-"))


def _without_zeros(code: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", code.casefold())
