"""A clinic on the template's protocol, and patients with a history of appointments."""

from datetime import date, time

from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.events import record_event
from epro.schedule.clinic_template import CLINIC_PARTS
from epro.schedule.templates import new_protocol
from tests.support.builders import complete_form, make_participant, make_study, utc

NEW_YEAR = utc("2026-01-01 12:00")
TODAY = date(2026, 3, 2)


def make_clinic(**changes):
    return make_study(new_protocol(**CLINIC_PARTS | changes), now=NEW_YEAR)


def book(participant, on=TODAY, at=time(9, 30), *, now=None):
    by = {"actor": SYSTEM, "now": now or timezone.now()}
    return record_event(**by, participant=participant, event="appointment", on=on, at=at)


def scoring(score):
    """KCCQ-12 answers that give every score this value: 0, 50 or 100."""
    five, seven = {0: (1, 1), 50: (3, 4), 100: (5, 7)}[score]
    others = ("q1a", "q1b", "q1c", "q2", "q5", "q6", "q7", "q8a", "q8b", "q8c")
    return dict.fromkeys(others, five) | {"q3": seven, "q4": seven}


def patient_with(study, history=None, **more):
    """`history` has the answers of each past appointment by its date, or None for one that was missed."""
    participant = make_participant(study, now=NEW_YEAR, **more)
    for on, answers in (history or {}).items():
        noon = utc(f"{on} 12:00")
        book(participant, noon.date(), now=noon)
        if answers:
            complete_form(participant, "kccq-12", now=noon, **answers)
    return participant
