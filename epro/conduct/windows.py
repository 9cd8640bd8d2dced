"""The part of the tick that opens and closes windows."""

import logging
from contextlib import suppress
from datetime import datetime

from django.db import transaction
from django.db.models import Q

from epro.audit.actors import SYSTEM
from epro.audit.batches import change_each
from epro.responses.assessments.lifecycle import advance
from epro.responses.assessments.planning import replan
from epro.responses.models import Assessment
from epro.schedule.windows import GRACE
from epro.studies.changes import StudyLocked, changing_participant
from epro.studies.models import Participant, Study

logger = logging.getLogger(__name__)

BATCH = 250


def _to_open(now: datetime) -> Q:
    return Q(status=Assessment.Status.UPCOMING, opens_at__lte=now)


def _to_close(now: datetime) -> Q:
    unstarted = Q(status__in=Assessment.UNSTARTED, closes_at__lte=now)
    return unstarted | Q(status=Assessment.Status.IN_PROGRESS, closes_at__lte=now - GRACE)


def _behind_the_clock(now: datetime) -> Q:
    return _to_open(now) | _to_close(now)


def advance_windows(*, now: datetime) -> int:
    """Returns how many participants had a window to open or close."""
    live = Assessment.objects.filter(participant__study__status=Study.Status.LIVE)
    closing = set(live.filter(_to_close(now)).values_list("participant_id", flat=True))
    opening = sorted(set(live.filter(_to_open(now)).values_list("participant_id", flat=True)) - closing)
    one_by_one = sorted(closing)
    for start in range(0, len(opening), BATCH):
        batch = opening[start : start + BATCH]
        try:
            _open_together(batch, now)
        except Exception:
            logger.exception("Could not open a batch of windows, so each is tried on its own")
            one_by_one += batch
    for participant in Participant.objects.in_bulk(one_by_one).values():
        try:
            with suppress(StudyLocked):
                advance_participant(now=now, participant=participant)
        except Exception:
            # One damaged record must not hold up everyone else's windows.
            logger.exception("Could not advance the windows of participant %s", participant.pk)
    return len(closing) + len(opening)


@transaction.atomic
def _open_together(participant_ids: list[int], now: datetime) -> None:
    """A whole study's diaries open at one moment. An opening times nothing else, so it needs no new plan."""
    # Whoever is busy is left to the next tick, so that a batch of patients never waits for one.
    free = Participant.objects.select_for_update(no_key=True, skip_locked=True).filter(pk__in=participant_ids)
    study_of = dict(free.values_list("pk", "study_id"))
    # Read after the locks are held, so that a study locked or a form started meanwhile is seen.
    due = Assessment.objects.filter(
        _to_open(now),
        closes_at__gt=now,
        participant__in=list(study_of),
        participant__study__status=Study.Status.LIVE,
    ).only("participant", "status")
    rows = [(study_of[each.participant_id], each.participant_id, each) for each in due.order_by("pk")]
    change_each("assessment.opened", rows, actor=SYSTEM, now=now, status=Assessment.Status.OPEN)


def advance_participant(*, now: datetime, participant: Participant) -> None:
    with changing_participant(participant, actor=SYSTEM, now=now, right=None) as trail:
        due = list(participant.assessments.filter(_behind_the_clock(now)))
        for assessment in due:
            advance(trail, participant, assessment)
        # A closed form can time the next one, and a diary with no end date is planned a little further.
        dates = participant.anchors.dates(participant.study.protocol)
        endless = any(period.last.anchor not in dates for period in participant.study.protocol.diaries)
        if any(endless or each.kind != Assessment.Kind.DIARY for each in due):
            replan(trail, participant)
