"""The part of the tick that ends screening when a Day 1 that was set ahead comes."""

import logging
from contextlib import suppress
from datetime import datetime, timedelta

from epro.audit.actors import SYSTEM
from epro.conduct.course.phases import follow_day_one
from epro.studies.changes import StudyLocked, changing_participant
from epro.studies.models import Participant, Study

logger = logging.getLogger(__name__)


def end_screening(*, now: datetime) -> None:
    # No time zone is more than a day ahead.
    nearly_due = Participant.objects.filter(
        status=Participant.Status.SCREENING,
        day_one__lte=now.date() + timedelta(days=1),
        study__status=Study.Status.LIVE,
    )
    for participant in nearly_due:
        if participant.day_one and participant.day_one <= participant.today(now):
            try:
                with (
                    suppress(StudyLocked),
                    changing_participant(participant, actor=SYSTEM, now=now, right=None) as trail,
                ):
                    follow_day_one(trail, participant)
            except Exception:
                # One damaged record must not keep everyone else in screening.
                logger.exception("Could not end the screening of participant %s", participant.pk)
