"""Day 1 and the end of treatment, where the protocol lets an event date them."""

from datetime import date

from epro.errors import Refused
from epro.schedule.days import spell
from epro.schedule.protocol import Event
from epro.studies.models import Participant


def marking_event(participant: Participant, marks: str) -> Event | None:
    return next((each for each in participant.study.protocol.events if each.marks == marks), None)


def marked_date(participant: Participant, marks: str) -> date | None:
    if not (event := marking_event(participant, marks)):
        return None
    standing = participant.occurrences.filter(event=event.key, cancelled_at=None)
    return standing.values_list("on", flat=True).first()


def check_unmarked(participant: Participant, marks: str, on: date | None) -> None:
    """Refuses to part a date from the event that gave it. `on` is None to remove the date."""
    event, dated = marking_event(participant, marks), marked_date(participant, marks)
    if event and dated and dated != on:
        raise Refused(f"This follows {event.name}, on {spell(dated)}. Move or cancel that event instead.")
