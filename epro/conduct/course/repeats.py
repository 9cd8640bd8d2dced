"""Recognising a change of status that is sent a second time, by a program or in a sheet."""

from datetime import date

from epro.studies.models import Participant
from epro.studies.status_history import course_of

Status = Participant.Status


def is_recorded(participant: Participant, status: str, on: date, ground: str = "") -> bool:
    """Also if later changes have followed it, so that a late retry brings nobody back from an ending."""
    found, before = False, Status.ACTIVE.value
    for change in course_of(participant):
        returned = before not in Participant.ANSWERING and change.status in Participant.ANSWERING
        same = change.status == status or (returned and status == Status.ACTIVE)
        if change.on == on and same and ground in ("", change.ground):
            found = True
        elif change.on == on and returned and status not in Participant.ANSWERING:
            # They may have left twice in one day, and a wish to stop is never passed over.
            found = False
        before = change.status
    return found
