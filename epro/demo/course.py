"""What takes a participant off the planned path, and a clinic's appointments."""

from collections.abc import Callable
from datetime import datetime, time
from functools import partial

from epro.conduct.events import record_event
from epro.conduct.participation import change_status
from epro.conduct.transfers import transfer
from epro.demo.timeline import Timeline
from epro.studies.details import set_details
from epro.studies.models import Participant

# Before the day's visit, whose forms are answered from 10:00.
MORNING = time(9, 45)


def follow_course(timeline: Timeline) -> None:
    story = timeline.story
    events: list[tuple[int | None, Callable[[Timeline, datetime], None]]] = [
        (0, _record_details),
        (story.ends_treatment_on, _end_treatment),
        (story.fails_screening_on, _fail_screening),
        (story.transfers_on, _transfer),
    ]
    for day, event in events:
        if day is not None:
            timeline.at(timeline.moment(timeline.date_of(day), MORNING), partial(event, timeline))
    for booked_on, day in zip((0, *story.appointments), story.appointments, strict=False):
        timeline.at(timeline.moment(timeline.date_of(booked_on), time(11)), partial(_book, timeline, day))


def _record_details(timeline: Timeline, now: datetime) -> None:
    chance = timeline.chance("details")
    made_up = {
        "age": str(chance.randint(45, 88)),
        "sex": chance.choice(("Female", "Male")),
        "hospital_number": f"SYN{chance.randrange(10**6):06}",
    }
    values = {each.key: made_up[each.key] for each in timeline.participant.study.protocol.details}
    if values:
        set_details(actor=timeline.coordinator, now=now, participant=timeline.participant, values=values)


def _end_treatment(timeline: Timeline, now: datetime) -> None:
    who = timeline.participant
    record_event(
        actor=timeline.coordinator,
        now=now,
        participant=who,
        event="end_of_treatment",
        on=who.today(now),
        ground="adverse_event",
    )
    timeline.schedule_changed()


def _fail_screening(timeline: Timeline, now: datetime) -> None:
    who, status = timeline.participant, Participant.Status.SCREEN_FAILURE
    change_status(
        actor=timeline.coordinator,
        now=now,
        participant=who,
        status=status,
        on=who.today(now),
        ground="criteria_not_met",
    )
    timeline.schedule_changed()


def _transfer(timeline: Timeline, now: datetime) -> None:
    who = timeline.participant
    site = who.study.sites.exclude(pk=who.site_id).get()
    transfer(
        actor=timeline.coordinator,
        now=now,
        participant=who,
        site=site,
        on=who.today(now),
        reason="Synthetic: moved to be near family.",
        time_zone=site.time_zone,
    )
    timeline.schedule_changed()


def _book(timeline: Timeline, day: int, now: datetime) -> None:
    chance = timeline.chance(f"appointment:{day}")
    record_event(
        actor=timeline.coordinator,
        now=now,
        participant=timeline.participant,
        event="appointment",
        on=timeline.date_of(day),
        at=time(chance.randint(11, 16), chance.choice((0, 20, 40))),
    )
    timeline.schedule_changed()
