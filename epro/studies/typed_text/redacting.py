"""Removing words from typed text afterwards. Nothing can be added or rewritten."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime

from django.db import models

from epro.audit.actors import Actor
from epro.audit.models import FreeText
from epro.audit.trail import Trail
from epro.errors import NotAllowed, Refused
from epro.studies.access import Right
from epro.studies.changes import changing_participant, changing_study
from epro.studies.models import Participant, Study
from epro.studies.typed_text.matching import without
from epro.studies.typed_text.people import identity_texts

REDACTED = "[redacted]"


class Ground(models.TextChoices):
    """Coded, because a typed reason could repeat the words."""

    IDENTITY = "identity", "It identifies someone"
    TREATMENT = "treatment", "It tells the treatment"
    OTHER = "other", "It does not belong in the record"


def redact_text(
    *, actor: Actor, now: datetime, text: FreeText, ground: str, passages: Sequence[str] | None = None
) -> None:
    """Removes each of `passages` wherever it stands as whole words, or with None the whole text.

    Like an erasure, it is allowed in a locked study and lapses no signature.
    """
    with _changing(text, actor, now) as trail:
        text.refresh_from_db(from_queryset=FreeText.objects.select_for_update(no_key=True))
        if text.erased_at or text.text == REDACTED:
            raise Refused("Nothing is left of this text.")
        if text.participant_id and text.pk in identity_texts([text.participant_id]):
            raise Refused("A participant's own details are changed or erased on their page.")
        if ground not in Ground.values:
            raise Refused("Say why it must go.")
        left = REDACTED if passages is None else _without_passages(text.text, passages)
        redact_copies(trail, text, left, ground)


def redact_copies(trail: Trail, text: FreeText, left: str, ground: str) -> None:
    """A reason is stored with its record and again with its audit entries, so every copy of it changes."""
    same = FreeText.objects.filter(study_id=text.study_id, participant_id=text.participant_id, text=text.text)
    if left == text.text:
        return
    identity = identity_texts([text.participant_id] if text.participant_id else [])
    if rows := list(same.exclude(pk__in=identity).select_for_update(no_key=True).order_by("pk")):
        trail.event("text.redaction_made", {"why": ground})
    for row in rows:
        trail.redact(row, left)


@contextmanager
def _changing(text: FreeText, actor: Actor, now: datetime) -> Iterator[Trail]:
    if text.participant_id:
        participant = Participant.objects.get(pk=text.participant_id)
        right = Right.MANAGE_PARTICIPANTS
        with changing_participant(participant, actor=actor, now=now, right=right, despite_lock=True) as trail:
            yield trail
    elif text.study_id:
        study = Study.objects.get(pk=text.study_id)
        with changing_study(study, actor=actor, now=now, despite_lock=True) as trail:
            yield trail
    else:
        raise NotAllowed("This text belongs to no study.")


def _without_passages(text: str, passages: Sequence[str]) -> str:
    if not (wanted := [each.strip() for each in passages if each.strip()]):
        raise Refused("Say which words to remove.")
    marks = [each.span() for each in re.finditer(re.escape(REDACTED), text)]
    spans = []
    for passage in wanted:
        pattern = r"\s+".join(map(re.escape, passage.split()))
        # So that removing "Ann" spares "planned".
        matches = re.finditer(rf"(?<![A-Za-zÀ-ɏ0-9]){pattern}(?![A-Za-zÀ-ɏ0-9])", text, re.IGNORECASE)
        found = [each.span() for each in matches if not any(a <= each.start() < b for a, b in marks)]
        if not found:
            raise Refused(f"“{passage}” is not in the text, so nothing was removed.")
        spans += found
    return without(text, spans, REDACTED)
