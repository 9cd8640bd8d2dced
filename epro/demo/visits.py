"""The coordinator's part: setting Day 1 when screening ends, and booking visits."""

from datetime import date, datetime, time, timedelta
from functools import partial

from epro.conduct.scheduling import book_visit, set_day_one
from epro.demo.timeline import Timeline
from epro.schedule.anchors import offset_from
from epro.schedule.protocol import DAY_ONE
from epro.studies.models import Participant

BOOKED_AHEAD = timedelta(days=28)
MORNING = time(9, 30)


def arrange_visits(timeline: Timeline) -> None:
    if timeline.story.fails_screening_on is not None:
        return
    day_one = timeline.date_of(timeline.story.screening_days)
    if not timeline.participant.day_one:
        timeline.at(timeline.moment(day_one, MORNING), partial(_start_treatment, timeline, day_one))
    if not timeline.story.books_visits:
        return
    for visit in timeline.participant.study.protocol.visits:
        due = offset_from(day_one, visit.due)
        if visit.due.anchor == DAY_ONE and due - BOOKED_AHEAD > day_one:
            shift = timeline.chance(f"booking:{visit.key}").randint(-visit.days_before, visit.days_after)
            booking = partial(_book, timeline, visit.key, due + timedelta(days=shift))
            timeline.at(timeline.moment(due - BOOKED_AHEAD, MORNING), booking)


def _start_treatment(timeline: Timeline, on: date, now: datetime) -> None:
    set_day_one(actor=timeline.coordinator, now=now, participant=timeline.participant, on=on)
    timeline.schedule_changed()


def _book(timeline: Timeline, visit: str, on: date, now: datetime) -> None:
    if timeline.participant.status != Participant.Status.ACTIVE:
        return
    book_visit(actor=timeline.coordinator, now=now, participant=timeline.participant, visit=visit, on=on)
    timeline.schedule_changed()
