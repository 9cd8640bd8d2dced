"""Numbering changed responses, which gives them their positions in a study's API feed.

Ids and times are taken before a transaction commits, so a reader that goes by them steps over a late
commit. A chain's length is committed together with its entries, and so says exactly what can be read.
Readers of the feed number what is new, one reader at a time. Those who write answers do nothing for it.
"""

import json
import secrets
from collections.abc import Iterator
from typing import NamedTuple

from django.db import transaction
from django.db.models import CharField, F, OuterRef, Q, Subquery, Value
from django.db.models.functions import Cast, Coalesce, Concat

from epro.api.models import Change, Round, Watermark
from epro.audit.models import Chain, Entry
from epro.audit.trail import TEXT_ERASED, TEXT_REDACTED, chain_name
from epro.responses.models import Answer, Response
from epro.studies.models import Study

PARTICIPANTS_PER_ROUND = 100
# One request takes in about this much, and leaves the rest to the next.
PARTICIPANTS_PER_CALL = 1000
ENTRIES_PER_CALL = 50_000


class _Unread(NamedTuple):
    participant_id: int
    seen: int
    length: int


def catch_up(study: Study) -> bool:
    """Says whether all that was committed before the call now has its place."""
    unread = _unread(study)
    taken: list[_Unread] = []
    entries = 0
    for each in unread[:PARTICIPANTS_PER_CALL]:
        if entries >= ENTRIES_PER_CALL:
            break
        taken.append(each)
        entries += each.length - each.seen
    complete = len(taken) == len(unread)
    for start in range(0, len(taken), PARTICIPANTS_PER_ROUND):
        batch = taken[start : start + PARTICIPANTS_PER_ROUND]
        # Read before the transaction, which on SQLite holds up every writer.
        complete &= _number(study, batch, list(_changed(batch)))
    return complete


def _unread(study: Study) -> list[_Unread]:
    name = Concat(Value("participant:"), Cast(OuterRef("pk"), CharField()))
    participants = study.participants.annotate(
        seen=Coalesce(Subquery(Watermark.objects.filter(pk=OuterRef("pk")).values("length")), 0),
        length=Subquery(Chain.objects.filter(name=name).values("length")),
    )
    behind = participants.filter(length__gt=F("seen")).values_list("pk", "seen", "length")
    return sorted(_Unread(*row) for row in behind)


def _changed(batch: list[_Unread]) -> Iterator[tuple[int, int]]:
    """Participant and response. Drafts are left out, unless one had been finished before."""
    stretches = Q()
    for pk, seen, length in batch:
        stretches |= Q(chain=chain_name(participant_id=pk), number__gt=seen, number__lte=length)
    telling = Q(subject__in=["response", "score", "correction", "participant"])
    telling |= Q(action__in=[TEXT_ERASED, TEXT_REDACTED, "assessment.detached", "assessment.reattached"])
    rows = Entry.objects.filter(stretches, telling).values_list(
        "participant_id", "subject", "subject_id", "old", "new"
    )
    erased, texts, renamed, moved = set(), set(), set(), set()
    for participant_id, subject, subject_id, *documents in rows:
        old, new = (json.loads(each or "{}") for each in documents)
        if participant_id is None or subject_id is None:
            continue
        if subject == "freetext":
            erased.add(participant_id)
            texts.add(subject_id)
        elif subject == "assessment":
            moved.add(subject_id)
        elif subject == "participant":
            if old.keys() & {"code", "site_id"}:
                renamed.add(participant_id)
        elif "response_id" in new:
            yield participant_id, new["response_id"]
        elif old.get("status") in Response.FINISHED or new.get("status") in Response.FINISHED:
            yield participant_id, subject_id
    yield from Answer.objects.filter(
        Q(text__erased_at__isnull=False) | Q(text__in=texts),
        response__participant__in=erased,
        response__status__in=Response.FINISHED,
    ).values_list("response__participant_id", "response_id")
    # Each names its visit and its participant's code and site, and a new site's token has had none yet.
    fed = Change.objects.filter(Q(response__participant__in=renamed) | Q(response__assessment__in=moved))
    yield from fed.values_list("response__participant_id", "response_id")


@transaction.atomic
def _number(study: Study, batch: list[_Unread], changed: list[tuple[int, int]]) -> bool:
    """False if another reader got to some of these participants first, perhaps having seen less."""
    # Held until the commit, so positions become visible in order. Patients never take this lock.
    Study.objects.select_for_update(no_key=True).get(pk=study.pk)
    stored = Watermark.objects.filter(pk__in=[each.participant_id for each in batch])
    seen_by_now = dict(stored.values_list("pk", "length"))
    ours = {pk: length for pk, seen, length in batch if seen_by_now.get(pk, 0) == seen}
    if responses := sorted({response for participant, response in changed if participant in ours}):
        before = Round.objects.filter(study=study).order_by("last_position").last()
        last = before.last_position if before else 0
        this = Round.objects.create(
            study=study, mark=secrets.token_hex(8), last_position=last + len(responses)
        )
        Change.objects.bulk_create(
            [
                Change(response_id=pk, study_id=study.pk, round_id=this.pk, position=position)
                for position, pk in enumerate(responses, last + 1)
            ],
            update_conflicts=True,
            unique_fields=["response"],
            update_fields=["round", "position"],
        )
    Watermark.objects.bulk_create(
        [Watermark(participant_id=pk, length=length) for pk, length in ours.items()],
        update_conflicts=True,
        unique_fields=["participant"],
        update_fields=["length"],
    )
    return len(ours) == len(batch)
