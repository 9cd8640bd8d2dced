"""Protocols with events."""

from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.amending import amend
from epro.schedule.protocol import DiaryPeriod, Event, Offset, Visit
from epro.schedule.templates import new_protocol
from epro.studies.drafting import edit_protocol, working_copy

KCCQ = ("kccq-12",)
END_OF_TREATMENT = Event(key="eot", name="End of treatment", marks="off_treatment", cancels_rest=True)
HOSPITAL_STAY = Event(key="stay", name="Hospital stay", many=True, patient_reports=True)
APPOINTMENT = Event(key="appointment", name="Appointment", many=True, marks="appointment")


def trial_with_events(*, diary=False, **more):
    """The KCCQ-12 at Day 1, week 4, month 3, the end of treatment and a hospital stay."""
    daily = DiaryPeriod(key="daily", name="Week", instrument="hcmsq-v2", first=Offset(), last=Offset(day=28))
    visits = (
        Visit(key="baseline", name="Baseline", due=Offset(), days_after=0, forms=KCCQ),
        Visit(key="week4", name="Week 4", due=Offset(weeks=4), forms=KCCQ),
        Visit(key="week8", name="Week 8", due=Offset(weeks=8), forms=KCCQ, cohorts=("Extension",)),
        Visit(key="month3", name="Month 3", due=Offset(months=3), forms=KCCQ),
        Visit(key="eot_visit", name="End of treatment visit", due=Offset(anchor="eot"), forms=KCCQ),
        Visit(key="follow_up", name="Follow-up", due=Offset(anchor="eot", weeks=1), forms=("pgis",)),
        Visit(key="after_stay", name="After a stay", due=Offset(anchor="stay"), days_after=14, forms=KCCQ),
    )
    parts = {"events": (END_OF_TREATMENT, HOSPITAL_STAY), "cohorts": ("Main", "Extension"), "visits": visits}
    return new_protocol(**parts | {"diaries": (daily,) * diary} | more)


def clinic_with_appointments(**more):
    """The KCCQ-12 from 3 days before each appointment until its day ends."""
    before = Visit(
        key="before", name="Appointment", due=Offset(anchor="appointment"), days_after=0, forms=KCCQ
    )
    return new_protocol(**{"events": (APPOINTMENT,), "visits": (before,), "uses_day_one": False} | more)


def add_events(study):
    """Amends a study to have a hospital stay, which brings no form, and one cohort."""
    by, more = {"actor": SYSTEM, "now": timezone.now()}, {"events": (HOSPITAL_STAY,), "cohorts": ("Main",)}
    edit_protocol(**by, study=study, edit=lambda protocol: protocol.model_copy(update=more))
    amend(**by, study=study, reviewed=working_copy(study), reason="Hospital stays")
