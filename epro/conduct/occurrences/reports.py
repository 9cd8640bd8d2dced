"""A patient's own report of an event, such as a hospital stay, and staff marking it as seen."""

from datetime import date, datetime, timedelta

from epro.audit.actors import Actor
from epro.conduct.occurrences.orders import EventOrder, step_for
from epro.conduct.scheduling import MANAGE, follow_anchors
from epro.errors import NotAllowed, Refused
from epro.reminders.reports import queue_notices
from epro.schedule.protocol import Event
from epro.studies.changes import changing_participant
from epro.studies.models import Occurrence, Participant, Study

# Anything older is for staff to date, from the notes.
LONGEST_AGO = timedelta(days=60)
# Each report opens a form and writes to the site's staff.
MOST_REPORTS, REPORTS_WITHIN = 3, timedelta(days=7)
# Dates this close may be two guesses at one day.
NEAR = timedelta(days=7)


class TooManyReports(Refused):
    def __init__(self) -> None:
        super().__init__(f"A patient can report {MOST_REPORTS} events in {REPORTS_WITHIN.days} days.")


def reportable_events(participant: Participant) -> list[Event]:
    """Also while they are paused, which a hospital stay may well be the reason for."""
    offered = [each for each in participant.study.protocol.events if each.patient_reports]
    if participant.status in Participant.ENDED or participant.study.status == Study.Status.LOCKED:
        return []
    if all(each.many for each in offered):
        return offered
    dated = {each.event for each in participant.anchors.events}
    return [each for each in offered if each.many or each.key not in dated]


def reportable_days(participant: Participant, now: datetime) -> list[date]:
    """Latest first."""
    today = participant.today(now)
    reach = min(LONGEST_AGO, today - participant.enrolled_on)
    return [today - timedelta(days=back) for back in range(reach.days + 1)]


def has_reported_enough(participant: Participant, now: datetime) -> bool:
    recent = participant.occurrences.filter(by_patient=True, entered_at__gt=now - REPORTS_WITHIN)
    return recent.count() >= MOST_REPORTS


def recorded_near(participant: Participant, event: str, on: date) -> Occurrence | None:
    """The nearest occurrence that a report for this day may be a repeat of."""
    near = participant.occurrences.filter(event=event, cancelled_at=None, on__range=(on - NEAR, on + NEAR))
    return min(near.order_by("on"), key=lambda each: abs(each.on - on), default=None)


def report_event(
    *, actor: Actor, now: datetime, participant: Participant, event: str, on: date
) -> Occurrence:
    """Opens its forms and tells the site. One that is on record already is returned as it is."""
    with changing_participant(participant, actor=actor, now=now, right=None, by_patient=True) as trail:
        named = participant.study.protocol.event(event)
        if not named.patient_reports or participant.status in Participant.ENDED:
            raise NotAllowed(f"{named.name} cannot be reported from this link.")
        if on not in reportable_days(participant, now):
            raise Refused(f"The date must be since enrolment, and within the last {LONGEST_AGO.days} days.")
        step = step_for(participant, EventOrder(event, on), now)
        if step.outcome != "recorded":
            return step.occurrence
        if has_reported_enough(participant, now):
            raise TooManyReports
        step.occurrence.by_patient = True
        trail.add("event.reported", step.occurrence)
        follow_anchors(trail, participant)
        queue_notices([step.occurrence], now)
        return step.occurrence


def mark_seen(*, actor: Actor, now: datetime, occurrence: Occurrence, note: str = "") -> None:
    """It changes no data of the study's, so a lock does not stop it."""
    participant = occurrence.participant
    with changing_participant(participant, actor=actor, now=now, right=MANAGE, despite_lock=True) as trail:
        occurrence.refresh_from_db(fields=["seen_at"])
        if not occurrence.by_patient:
            raise Refused("The patient did not report this event.")
        if occurrence.seen_at and note.strip():
            raise Refused("Someone has already marked this report as seen, so your note was not saved.")
        if not occurrence.seen_at:
            trail.change("event.seen", occurrence, seen_at=now, reason=note)
