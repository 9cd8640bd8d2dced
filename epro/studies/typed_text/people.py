"""Directories of participants, read from their identity. Tell what one finds only to those who see that."""

import re
from datetime import date

from django.db.models import Q, QuerySet

from epro.audit.models import Entry, FreeText
from epro.audit.secrecy import audited_models, declared_by
from epro.audit.sensitivity import IDENTITY
from epro.audit.trail import chain_name
from epro.studies.codes import former_codes
from epro.studies.models import DetailValue, Identity, Membership, Participant, Transfer
from epro.studies.typed_text.matching import DETAIL, EMAIL, NAME, PHONE, Directory, Mention, without, words_of

SOMEONE_ELSE = "[another participant]"
_KINDS = {"name": NAME, "nickname": NAME, "email": EMAIL, "phone": PHONE}
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
# A date nearer to enrolment than this many years is more often typed for some other reason.
_TELLING_YEARS = 2


def directory_of(study_id: int, participants: QuerySet[Participant]) -> Directory:
    """As they are now called. It takes three queries."""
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
    return directory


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


def add_former_identity(directory: Directory, participant: Participant) -> None:
    kinds = identity_texts([participant.pk])
    for pk, text in FreeText.objects.filter(pk__in=kinds, erased_at=None).values_list("pk", "text"):
        if _is_telling(text, participant.enrolled_on):
            directory.add(participant.pk, kinds[pk], text)


def of_others(directory: Directory, text: str, *own: int | None) -> list[Mention]:
    """What also fits the participant whose record it is, such as a shared surname, counts as theirs."""
    return [each for each in directory.mentions(text) if each.people.isdisjoint(own)]


def neighbours_of(participant: Participant) -> QuerySet[Participant]:
    """They, and everyone else who is or was at a site where they are or were."""
    sites = [participant.site_id, *participant.transfers.values_list("from_site", flat=True)]
    moved = Transfer.objects.filter(from_site__in=sites).values("participant")
    return Participant.objects.filter(Q(site__in=sites) | Q(pk__in=moved))


class Disguise:
    """Takes one participant's identity and codes out of texts that are kept in another's record."""

    def __init__(self, hidden: Participant, *, within: Participant) -> None:
        both = Participant.objects.filter(pk__in=[hidden.pk, within.pk])
        self._directory, self._own = directory_of(hidden.study_id, both), within.pk
        add_former_identity(self._directory, hidden)
        codes = {hidden.code, *former_codes(hidden)}
        self._codes = re.compile(rf"(?<![\w-])(?:{'|'.join(map(re.escape, codes))})(?![\w-])", re.IGNORECASE)

    def __call__(self, text: str) -> str:
        spans = [(each.start, each.end) for each in of_others(self._directory, text, self._own)]
        return without(text, [*spans, *(each.span() for each in self._codes.finditer(text))], SOMEONE_ELSE)
