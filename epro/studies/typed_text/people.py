"""Directories of participants, read from their identity. Tell what one finds only to those who see that."""

import re
from collections.abc import Iterable, Iterator
from datetime import date

from django.db.models import QuerySet

from epro.audit.models import Entry, FreeText
from epro.audit.secrecy import audited_models, declared_by
from epro.audit.sensitivity import IDENTITY
from epro.audit.trail import chain_name
from epro.studies.models import DetailValue, Identity, Membership, Participant, Transfer
from epro.studies.typed_text.matching import DETAIL, EMAIL, NAME, PHONE, Directory, Mention, without, words_of

SOMEONE_ELSE = "[another participant]"
_KINDS = {"name": NAME, "nickname": NAME, "email": EMAIL, "phone": PHONE}
# The fields that hold identity, by kind of record.
_FIELDS = {
    "identity": {f"{name}_id": kind for name, kind in _KINDS.items()},
    "detailvalue": {"text_id": DETAIL},
}
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
# A date nearer to enrolment than this many years is more often typed for some other reason.
_TELLING_YEARS = 2


def directory_of(study_id: int, participants: QuerySet[Participant]) -> Directory:
    """As they are or ever were called, short of an erasure."""
    staff = Membership.objects.filter(study=study_id).values_list("staff__name", flat=True)
    directory = Directory(frozenset(word for name in staff for word in words_of(name)))
    identities = Identity.objects.filter(participant__in=participants)
    for person, *texts in identities.values_list("participant", *(f"{each}__text" for each in _KINDS)):
        for kind, text in zip(_KINDS.values(), texts, strict=True):
            if text:
                directory.add(person, kind, text)
    details = DetailValue.objects.filter(participant__in=participants, text__isnull=False)
    for person, text, enrolled_on in details.values_list(
        "participant", "text__text", "participant__enrolled_on"
    ):
        if _is_telling(text, enrolled_on):
            directory.add(person, DETAIL, text)
    replaced = (
        (entry, entry.old_values)
        for entries in _identity_entries(study_id, participants)
        for entry in entries.exclude(old="")
    )
    _add_recorded(directory, replaced)
    return directory


def known_at(study_id: int, sites: Iterable[int]) -> Directory:
    """Everyone whose identity these sites' staff see. Those who have left count as they were called then."""
    directory = directory_of(study_id, Participant.objects.filter(site__in=sites))
    moves = Transfer.objects.filter(from_site__in=sites, undone_at=None).exclude(participant__site__in=sites)
    if left_at := dict(moves.order_by("pk").values_list("participant", "entered_at")):
        recorded = (
            (entry, entry.new_values)
            for entries in _identity_entries(study_id, Participant.objects.filter(pk__in=list(left_at)))
            for entry in entries
            if entry.participant_id and entry.at <= left_at[entry.participant_id]
        )
        _add_recorded(directory, recorded)
    return directory


def withheld_from_monitors(study_id: int) -> Directory:
    """The whole study, so that no move or new name uncovers a word. Nor does a new colleague's name."""
    directory = directory_of(study_id, Participant.objects.filter(study=study_id))
    directory.staff_words = frozenset()
    return directory


def _identity_entries(study_id: int, participants: QuerySet[Participant]) -> Iterator[QuerySet[Entry]]:
    # One kind at a time, or SQLite would not use the partial index.
    for subject in _FIELDS:
        yield Entry.objects.filter(
            study_id=study_id, subject=subject, participant_id__in=participants.values("pk")
        )


def _add_recorded(directory: Directory, values: Iterable[tuple[Entry, dict[str, int | None]]]) -> None:
    kinds = {
        text_id: kind
        for entry, fields in values
        for name, kind in _FIELDS[entry.subject].items()
        if (text_id := fields.get(name))
    }
    texts = FreeText.objects.filter(pk__in=kinds, erased_at=None)
    people = Participant.objects.filter(pk__in=texts.values("participant_id"))
    enrolled_on = dict(people.values_list("pk", "enrolled_on"))
    for pk, person, text in texts.values_list("pk", "participant_id", "text"):
        if person and _is_telling(text, enrolled_on[person]):
            directory.add(person, kinds[pk], text)


def _is_telling(detail: str, enrolled_on: date) -> bool:
    return not _ISO_DATE.fullmatch(detail) or int(detail[:4]) < enrolled_on.year - _TELLING_YEARS


def identity_texts(participant_ids: list[int]) -> dict[int, str]:
    """By id, what kind each text is that is or once was a name, an address or an identifying detail."""
    fields = {
        subject: names
        for subject, model in audited_models().items()
        if (names := [name for name, kind in declared_by(model).items() if kind == IDENTITY])
    }
    chains = [chain_name(participant_id=each) for each in participant_ids]
    return {
        text_id: _KINDS.get(name.removesuffix("_id"), DETAIL)
        for entry in Entry.objects.filter(chain__in=chains, subject__in=fields)
        for name in fields[entry.subject]
        if (text_id := entry.new_values.get(name))
    }


def of_others(directory: Directory, text: str, *own: int | None) -> list[Mention]:
    """What also fits the participant whose record it is, such as a shared surname, counts as theirs."""
    return [each for each in directory.mentions(text) if each.people.isdisjoint(own)]


class Disguise:
    """Takes one participant's identity and codes out of texts that are kept in another's record."""

    def __init__(self, hidden: Participant, *, within: Participant, keep_codes: bool = False) -> None:
        both = Participant.objects.filter(pk__in=[hidden.pk, within.pk])
        self._directory, self._own = directory_of(hidden.study_id, both), within.pk
        codes = [] if keep_codes else [hidden.code, *hidden.former_codes.values_list("code", flat=True)]
        self._codes = [re.compile(rf"(?<![\w-]){re.escape(code)}(?![\w-])", re.IGNORECASE) for code in codes]

    def __call__(self, text: str) -> str:
        names = [(each.start, each.end) for each in of_others(self._directory, text, self._own)]
        codes = [each.span() for code in self._codes for each in code.finditer(text)]
        return without(text, [*names, *codes], SOMEONE_ELSE)
