"""Short ways to change and read a participant's course. Days are days of March 2026."""

from datetime import date

from epro.audit.actors import SYSTEM
from epro.conduct.participation import change_status, correct_status_change, undo_status_change
from epro.studies.status_history import course_of
from tests.support.builders import make_participant, make_study, utc
from tests.support.portal import visits_and_diary

START, NOW = utc("2026-03-02 18:00"), utc("2026-03-10 18:00")
BY = {"actor": SYSTEM, "now": NOW}
_LETTERS = {"completed": "c", "missed": "m", "open": "o", "upcoming": "u", "paused": "P", "ended": "E"}


def march(day):
    return date(2026, 3, day)


def diarist(*, day_one=None, **settings):
    """Enrolled on 2 March, with a diary from then on and an MLHFQ open until 5 March."""
    study = make_study(visits_and_diary().model_copy(update=settings), now=START)
    return make_participant(study, now=START, name="Zelda Synthetic", day_one=day_one)


def change(participant, status, day, ground="", now=NOW):
    what = {"status": status, "on": march(day), "ground": ground, "reason": "" if ground else "Told"}
    return change_status(actor=SYSTEM, now=now, participant=participant, **what)


def correct(recorded, day, **more):
    correct_status_change(**BY, change=recorded, on=march(day), reason="Misread", **more)


def undo(participant, **more):
    undo_status_change(**BY, participant=participant, reason="Wrong person", **more)


def history(participant):
    """The standing changes, which must end in the stored status."""
    participant.refresh_from_db()
    changes = [(each.status, each.on.day) for each in course_of(participant)]
    assert participant.status == (changes[-1][0] if changes else "active")
    return changes


def diary(participant):
    """A letter for each day from 2 to 10 March; a capital for why it was cancelled."""
    days = participant.assessments.filter(kind="diary", due_on__lte=march(10)).order_by("due_on")
    return "".join(_LETTERS[day.cause if day.status == "cancelled" else day.status] for day in days)
