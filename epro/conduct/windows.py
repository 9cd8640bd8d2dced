"""The part of the tick that opens and closes windows."""

import logging
from contextlib import suppress
from datetime import datetime

from django.db.models import Q

from epro.audit.actors import SYSTEM
from epro.responses.lifecycle import advance
from epro.responses.models import Assessment
from epro.responses.planning import replan
from epro.schedule.windows import GRACE
from epro.studies.changes import StudyLocked, changing_participant
from epro.studies.models import Participant, Study

logger = logging.getLogger(__name__)


def _behind_the_clock(now: datetime) -> Q:
    return (
        Q(status=Assessment.Status.UPCOMING, opens_at__lte=now)
        | Q(status__in=Assessment.UNSTARTED, closes_at__lte=now)
        | Q(status=Assessment.Status.IN_PROGRESS, closes_at__lte=now - GRACE)
    )


def advance_windows(*, now: datetime) -> int:
    """Returns how many participants had a window to open or close."""
    due = Assessment.objects.filter(_behind_the_clock(now)).values("participant_id")
    participants = list(Participant.objects.filter(pk__in=due, study__status=Study.Status.LIVE))
    for participant in participants:
        try:
            with suppress(StudyLocked):
                advance_participant(now=now, participant=participant)
        except Exception:
            # One damaged record must not hold up everyone else's windows.
            logger.exception("Could not advance the windows of participant %s", participant.pk)
    return len(participants)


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
