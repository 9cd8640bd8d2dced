"""Participants with one e-mail address or phone number, who need nicknames to tell their messages apart."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import QuerySet

from epro.studies.identity import Contact
from epro.studies.models import Participant, Study
from epro.studies.phones import is_same_number, last_digits
from epro.studies.reader import Reader

_MOST_NAMED = 3


@dataclass(frozen=True)
class Sharer:
    # Such as "participant 01-001" or "row 3".
    who: str
    contact: Contact


def other_people(among: QuerySet[Participant], but: Participant | None) -> QuerySet[Participant]:
    """Without `but`, and without the records of that person's other screenings."""
    if not but:
        return among
    same = {but.pk}
    links = but.study.participants.exclude(screened_before=None).order_by("pk")
    pairs = list(links.values_list("pk", "screened_before"))
    # A record is newer than the one that it follows, so one pass each way reaches both ends.
    for pair in (*pairs, *reversed(pairs)):
        if same.intersection(pair):
            same.update(pair)
    return among.exclude(pk__in=same)


class AddressBook:
    """The addresses in a study that one reader may see. Anyone else is passed over, not even hinted at."""

    def __init__(self, reader: Reader, study: Study, *, but: Participant | None = None) -> None:
        self._by_email: dict[str, list[Sharer]] = defaultdict(list)
        self._by_last_digits: dict[str, list[Sharer]] = defaultdict(list)
        visible = other_people(study.participants.filter(site__in=reader.identity_sites), but)
        details = (f"identity__{each}__text" for each in ("email", "phone", "nickname"))
        for code, email, phone, nickname in visible.order_by("pk").values_list("code", *details):
            self.add(f"participant {code}", Contact("", email or "", phone or "", nickname))

    def add(self, who: str, contact: Contact) -> None:
        sharer = Sharer(who, contact)
        if email := _folded(contact.email):
            self._by_email[email].append(sharer)
        if digits := last_digits(contact.phone):
            self._by_last_digits[digits].append(sharer)

    def nickname_warnings(self, contact: Contact, *, who: str = "") -> list[str]:
        """Why this person needs a nickname, or another one. `who` names them if they are in the book."""
        nickname, warnings = _folded(contact.nickname), []
        for what, sharers in self._sharers(contact, who).items():
            if not nickname:
                advice = "Give this person a nickname, so that each can tell whose message or page is whose."
                if lacking := _named(each for each in sharers if not each.contact.nickname):
                    advice += f" Give one to {lacking} too."
                warnings.append(f"The {what} is shared with {_named(sharers)}. {advice}")
            elif alike := _named(each for each in sharers if _folded(each.contact.nickname) == nickname):
                warnings.append(
                    f"The {what} is shared with {alike}, and so is the nickname. "
                    "Choose another, so that each can tell whose message or page is whose."
                )
        return warnings

    def suggestions(self, contact: Contact) -> list[str]:
        """For someone who has a nickname: those at the same address who have none."""
        return [
            f"The {what} is shared with {lacking}. Give {lacking} a nickname too, under Edit details."
            for what, sharers in self._sharers(contact, "").items()
            if contact.nickname and (lacking := _named(each for each in sharers if not each.contact.nickname))
        ]

    def _sharers(self, contact: Contact, who: str) -> dict[str, list[Sharer]]:
        """By what they share. Whoever shares both is listed once."""
        by_email = {each.who: each for each in self._by_email.get(_folded(contact.email), ())}
        by_phone = [
            each
            for each in self._by_last_digits.get(last_digits(contact.phone), ())
            if each.who not in by_email and is_same_number(each.contact.phone, contact.phone)
        ]
        found = {"e-mail address": list(by_email.values()), "phone number": by_phone}
        return {
            what: others
            for what, sharers in found.items()
            if (others := [each for each in sharers if each.who != who])
        }


def _folded(text: str | None) -> str:
    return " ".join((text or "").casefold().split())


def _named(sharers: Iterable[Sharer]) -> str:
    names = [each.who for each in sharers]
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")
