"""Warnings that someone about to be enrolled may be in the study already, or is nobody at all."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from epro.audit.actors import Actor
from epro.studies.access import Right, participants_of
from epro.studies.codes import without_zeros, zeros_warning
from epro.studies.identity import Contact
from epro.studies.models import DetailValue, FormerCode, Participant, Study
from epro.studies.phones import is_same_number
from epro.studies.reader import Reader, reader_of
from epro.studies.shared_addresses import other_people

NOBODY_AT_ALL = (
    "There is no code, name, e-mail address, phone number or identifying detail, "
    "so nothing will say who this is."
)
# The last digits are the same with or without a country's prefix.
_PHONE_DIGITS = 7
_EMAIL, _PHONE = "e-mail", "phone"
Mark = tuple[str, str]


@dataclass(frozen=True)
class Newcomer:
    contact: Contact
    code: str = ""
    # By key, as `checked_value` gives them. Coded ones are passed over.
    details: Mapping[str, str] = field(default_factory=dict)


def former_code_warning(code: str) -> str:
    return f"Another participant had the code {code} before it was corrected."


class KnownPeople:
    """A study's people as far as the actor may see them. Anyone else is passed over, not even hinted at."""

    def __init__(
        self, actor: Actor, study: Study, *, reader: Reader | None = None, but: Participant | None = None
    ) -> None:
        self._details = {each.key: each for each in study.protocol.details if each.identifying}
        self._people: dict[str, Newcomer] = {}
        self._by_mark: dict[Mark, list[str]] = defaultdict(list)
        self._by_code: dict[str, str] = {}
        self._screen_failures: set[str] = set()
        visible = other_people(participants_of(actor, study, Right.VIEW_RECORDS), but)
        given_up = FormerCode.objects.filter(participant__in=visible.values("pk"))
        self._former_codes = {code.casefold() for code in given_up.values_list("code", flat=True)}
        details: dict[int, dict[str, str]] = defaultdict(dict)
        if self._details:
            rows = DetailValue.objects.filter(participant__in=visible.values("pk"), key__in=self._details)
            for pk, key, text in rows.values_list("participant", "key", "text__text"):
                details[pk][key] = text or ""
        named_at = (reader or reader_of(actor, study)).identity_sites
        contact = (f"identity__{each}__text" for each in ("name", "email", "phone"))
        # The newest first, because that is the record in use for someone who was screened again.
        for pk, code, site, status, *texts in visible.order_by("-pk").values_list(
            "pk", "code", "site", "status", *contact
        ):
            known = Newcomer(Contact(*(text or "" for text in texts)), code, details[pk])
            self.add(f"participant {code}", known if site in named_at else Newcomer(Contact(), code))
            if status == Participant.Status.SCREEN_FAILURE:
                self._screen_failures.add(f"participant {code}")

    def add(self, who: str, person: Newcomer) -> None:
        """`who` is such as "participant 01-001" or "row 3"."""
        self._people[who] = person
        for mark in self._marks(person):
            self._by_mark[mark].append(who)
        if person.code:
            self._by_code.setdefault(without_zeros(person.code), who)

    def is_nobody(self, person: Newcomer) -> bool:
        no_contact = replace(person.contact, nickname=None) == Contact()
        return no_contact and not person.code and not any(map(person.details.get, self._details))

    def twin(self, person: Newcomer) -> str | None:
        """Whoever has the same name, addresses and identifying details, and no others."""
        marks = self._marks(person)
        alike = (who for who, shared in self._shared(person).items() if len(shared) == len(marks))
        return next((who for who in alike if self._marks(self._people[who]) == marks), None)

    def warnings(self, person: Newcomer, *, households: bool = True) -> list[str]:
        """Without `households`, an address that is shared under another name is left to `AddressBook`."""
        if self.is_nobody(person):
            return [NOBODY_AT_ALL]
        return [*self.likenesses(person, households=households), *self._code_warnings(person.code)]

    def likenesses(self, person: Newcomer, *, households: bool = True) -> list[str]:
        """Each thing in common is told once, of whoever has the most in common."""
        told: set[str] = set()
        warnings = []
        for who, labels in sorted(self._shared(person).items(), key=lambda each: -len(each[1])):
            named = person.contact.name and self._people[who].contact.name
            if told.issuperset(labels) or (named and not households and {_EMAIL, _PHONE}.issuperset(labels)):
                continue
            told.update(labels)
            warning = f"The same {' and '.join(labels)} as {who}. Check that this is someone else."
            if who in self._screen_failures:
                warning += " To screen them again, use Screen again on that record."
            warnings.append(warning)
        return warnings

    def _shared(self, person: Newcomer) -> dict[str, list[str]]:
        shared: dict[str, list[str]] = defaultdict(list)
        for label, value in self._marks(person):
            for who in self._by_mark.get((label, value), ()):
                if label != _PHONE or _one_number(self._people[who].contact.phone, person.contact.phone):
                    shared[who].append(label)
        return shared

    def _code_warnings(self, code: str) -> list[str]:
        who = self._by_code.get(without_zeros(code))
        # The very same code is refused, and needs no warning.
        if who and self._people[who].code.casefold() != code.casefold():
            return [zeros_warning(code, who)]
        return [former_code_warning(code)] if not who and code.casefold() in self._former_codes else []

    def _marks(self, person: Newcomer) -> list[Mark]:
        """What tells them from others, each with its label and in a form that can be compared."""
        contact = person.contact
        marks = [
            ("name", " ".join(sorted(_words(contact.name)))),
            (_EMAIL, contact.email.strip().casefold()),
            (_PHONE, "".join(filter(str.isdigit, contact.phone))[-_PHONE_DIGITS:]),
        ]
        for key, detail in self._details.items():
            # Many people share each answer to a choice.
            if detail.kind != "choice":
                value = "".join(_words(person.details.get(key, "")))
                marks.append((f"“{detail.name}”", without_zeros(value)))
        return [mark for mark in marks if mark[1]]


def _one_number(one: str, other: str) -> bool:
    return one == other or is_same_number(one, other)


def _words(text: str) -> list[str]:
    """Without case, accents or punctuation, which two people type differently."""
    letters = (each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return re.findall(r"[^\s,./-]+", re.sub("['’]", "", "".join(letters).casefold()))
