"""The digest that a record had earlier, which tells whether a signature held then."""

import hmac
import json
from collections.abc import Iterator

from django.conf import settings

from epro.audit.models import FreeText
from epro.audit.undo import Undo, Values
from epro.responses.models import Answer, Assessment, Response, Score
from epro.responses.review.record_digest import AUTOMATIC_CAUSES, LATER_FACTS, UNSENT, as_text, later_fact
from epro.studies.models import Booking, Participant, StatusChange


def digests_at(undo: Undo, ids: list[int]) -> dict[int, str]:
    """What `record_digest` would have given at the cut, for many participants at once."""
    digests = {pk: hmac.new(settings.EPRO_AUDIT_KEY.encode(), b"record", "sha256") for pk in ids}
    for part in _parts(undo, ids):
        for pk, rows in _by_owner(part, ids).items():
            digests[pk].update(json.dumps(rows, default=as_text).encode())
    for model, owner, names in LATER_FACTS:
        part = undo.rows(model._default_manager.filter(**{f"{owner}__in": ids}), (owner, *names))
        for pk, rows in _by_owner(part, ids).items():
            digests[pk].update(later_fact(model, rows))
    return {pk: digest.hexdigest() for pk, digest in digests.items()}


def _by_owner(part: list[Values], ids: list[int]) -> dict[int, list[Values]]:
    rows: dict[int, list[Values]] = {pk: [] for pk in ids}
    for pk, owner, *values in part:
        rows[owner].append((pk, *values))
    return rows


def _parts(undo: Undo, ids: list[int]) -> Iterator[list[Values]]:
    """Each row is its own id, its participant's, and the values that a signature covers."""
    theirs = {"participant__in": ids}
    details = ("id", "code", "site_id", "status", "consent_on", "enrolled_on", "day_one")
    yield undo.rows(Participant.objects.filter(pk__in=ids), details)
    yield undo.rows(StatusChange.objects.filter(**theirs), ("participant_id", "status", "on"))
    yield undo.rows(Booking.objects.filter(**theirs), ("participant_id", "visit", "on"))
    causes = undo.rows(Assessment.objects.filter(**theirs), ("participant_id", "cause"))
    yield [row for row in causes if row[2] not in AUTOMATIC_CAUSES]
    given = (
        *("participant_id", "assessment_id", "instrument", "pack_id", "status", "mode"),
        *("surrogate_relationship", "surrogate_reason", "entered_by_id", "answered_on", "answered_at"),
    )
    responses = undo.rows(Response.objects.filter(**theirs), given)
    yield [(*row[:5], "unsent", *row[6:]) if row[5] in UNSENT else row for row in responses]
    owned = ("response__participant_id", "response_id")
    answers = undo.standing(
        Answer.objects.filter(response__participant__in=ids),
        (*owned, "item", "status", "value", "text_id", "reading", "marks"),
    )
    texts = dict(FreeText.objects.filter(participant_id__in=ids).values_list("pk", "digest"))
    yield [(*row[:6], texts.get(row[6]), *row[7:]) for row in answers]
    scores = Score.objects.filter(response__participant__in=ids)
    yield undo.standing(scores, (*owned, "name", "value", "imputed", "missing_rule"))
