"""The moment at which a window is reminded."""

from datetime import datetime, timedelta

from epro.responses.models import Assessment
from epro.schedule.protocol import Protocol
from epro.schedule.windows import ONE_DAY, instant

# What is left for answering when the study's reminder time comes after the window has closed.
TIME_TO_ANSWER = timedelta(hours=1)


def reminder_time(assessment: Assessment, protocol: Protocol) -> datetime:
    diary = assessment.kind == Assessment.Kind.DIARY
    at = protocol.diary_remind_at if diary else protocol.remind_at
    day = assessment.opens_locally.date()
    moment = instant(day, at, assessment.time_zone)
    if moment < assessment.opens_at:
        after_midnight = instant(day + ONE_DAY, at, assessment.time_zone)
        return after_midnight if diary and after_midnight < assessment.closes_at else assessment.opens_at
    if moment >= assessment.closes_at:
        return max(assessment.opens_at, assessment.closes_at - TIME_TO_ANSWER)
    return moment
