"""Removing a participant's identity from the notes in other records, when they are erased."""

from collections import defaultdict
from dataclasses import dataclass, replace

from django.db.models import Q

from epro.audit.models import Entry, FreeText
from epro.audit.trail import TEXT_STORED, Trail, chain_name, recording
from epro.studies.models import Identity, Participant, Transfer
from epro.studies.typed_text.matching import Mention, without
from epro.studies.typed_text.people import directory_of, identity_texts, of_others, withheld_from_monitors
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
    known = directory_of(study.pk, study.participants.filter(pk=participant.pk))
    them = replace(known, staff_words=frozenset())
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
    withheld = withheld_from_monitors(study.pk)
    everyone = replace(withheld, staff_words=known.staff_words)
    nearby = {None, *_ever_near(participant, owners)}
    answers = _answers_to_queries(owners)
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
        if text.pk in answers:
            # Only their identity keeps these words from monitors, and it is about to go.
            masked = withheld.mentions(text.text)
            plain += [each for each in masked if each.people == {participant.pk} and each not in plain]
        doubtful = [each for each in theirs if each not in plain and (near or each.sure)]
        if plain or doubtful:
            found.append(Found(text, plain, doubtful))
    return found


def _ever_near(participant: Participant, owners: list[int]) -> set[int]:
    """Those who have shared a site with them. Of `owners`, also by mistake or through a refiled response."""
    chains = [chain_name(participant_id=each) for each in (participant.pk, *owners)]
    sites: dict[int | None, set[int]] = defaultdict(set)
    for entry in Entry.objects.filter(chain__in=chains, subject="participant", new__contains='"site_id"'):
        sites[entry.participant_id].add(entry.new_values["site_id"])
    theirs = sites[participant.pk]
    near = (
        Q(site__in=theirs)
        | Q(pk__in=Transfer.objects.filter(from_site__in=theirs).values("participant"))
        | Q(pk__in=[each for each in owners if sites[each] & theirs])
        | Q(pk__in=participant.responses.values("copy_of__participant"))
    )
    took_a_copy = Participant.objects.filter(pk__in=owners, responses__copy_of__participant=participant)
    return {
        *participant.study.participants.filter(near).values_list("pk", flat=True),
        *took_a_copy.values_list("pk", flat=True),
    }


def _answers_to_queries(owners: list[int]) -> set[int]:
    """The ids of their texts."""
    answered = Participant.objects.filter(pk__in=owners, queries__notes__step="answered")
    return set(answered.values_list("queries__notes__text", flat=True))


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
