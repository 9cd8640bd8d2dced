"""Removing a participant's identity from the notes in other records, when they are erased."""

from dataclasses import dataclass

from django.db.models import Q

from epro.audit.models import Entry, FreeText
from epro.audit.trail import TEXT_STORED, Trail, chain_name, recording
from epro.studies.models import Identity, Participant
from epro.studies.typed_text.matching import Mention, without
from epro.studies.typed_text.people import add_former_identity, directory_of, identity_texts, of_others
from epro.studies.typed_text.redacting import REDACTED, Ground, redact_copies


@dataclass(frozen=True)
class Found:
    text: FreeText
    # It can only mean them.
    plain: list[Mention]
    # It may mean someone else, so a person must decide.
    doubtful: list[Mention]


def mentions_of(participant: Participant) -> list[Found]:
    """In the study's own notes, and in the records of its other participants."""
    study = participant.study
    them = directory_of(study.pk, study.participants.filter(pk=participant.pk))
    add_former_identity(them, participant)
    texts = FreeText.objects.filter(study_id=study.pk, erased_at=None).exclude(participant_id=participant.pk)
    for detail in ("name", "email", "phone", "nickname"):
        # Most of a study's texts, and none of them a note.
        held = Identity.objects.filter(~Q(**{detail: None}), participant__study=study)
        texts = texts.exclude(pk__in=held.values(detail))
    hits = [each for each in texts.order_by("pk").iterator() if them.mentions(each.text)]
    owners = sorted({each.participant_id for each in hits if each.participant_id})
    identity = identity_texts(owners)
    if not (hits := [each for each in hits if each.pk not in identity]):
        return []
    everyone = directory_of(study.pk, study.participants.all())
    add_former_identity(everyone, participant)
    nearby = {None, *participant.site.participants.values_list("pk", flat=True)}
    by_staff = _typed_by_staff(hits)
    found = []
    for text in hits:
        theirs = [
            each
            for each in of_others(everyone, text.text, text.participant_id)
            if participant.pk in each.people
        ]
        near = text.participant_id in nearby
        plain = [
            each
            for each in theirs
            if (each.sure and (near or len(each.people) == 1))
            # One word is enough if staff wrote it as a name, and nobody else at the site has it.
            or (
                near
                and text.pk in by_staff
                and not text.text[each.start].islower()
                and each.people & nearby == {participant.pk}
            )
        ]
        doubtful = [each for each in theirs if each not in plain and (near or each.sure)]
        if plain or doubtful:
            found.append(Found(text, plain, doubtful))
    return found


def _typed_by_staff(texts: list[FreeText]) -> set[int]:
    """A name in a patient's own words is more often that of a friend or relative."""
    chains = {chain_name(each.study_id, each.participant_id) for each in texts}
    stored = Entry.objects.filter(chain__in=chains, action=TEXT_STORED, actor_kind="staff")
    answers = Entry.objects.filter(chain__in=chains, subject="answer").exclude(
        new__contains='"text_id": null'
    )
    typed = set(stored.values_list("subject_id", flat=True))
    return {each.pk for each in texts if each.pk in typed} - {
        each.new_values.get("text_id") for each in answers
    }


def remove_mentions(trail: Trail, participant: Participant) -> None:
    """Call it on the erasure's trail while their identity is still there. Doubtful mentions stay."""
    for each in sorted(mentions_of(participant), key=lambda each: each.text.participant_id or 0):
        text, owner = each.text, {"study_id": each.text.study_id, "participant_id": each.text.participant_id}
        left = without(text.text, [(one.start, one.end) for one in each.plain], REDACTED)
        with recording(actor=trail.actor, now=trail.now, **owner) as theirs:
            redact_copies(theirs, text, left, Ground.IDENTITY)
