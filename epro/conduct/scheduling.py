"""Setting Day 1, booking visits, and opening forms outside the plan."""

import secrets
from datetime import date, datetime, timedelta

from epro.audit.actors import Actor
from epro.audit.trail import Trail, required_reason
from epro.conduct.course.phases import follow_day_one
from epro.conduct.expectation import settle_forms
from epro.errors import Refused
from epro.responses.alerts.alerting import review_after_move
from epro.responses.assessments.cancelling import cancel_rounds_not_owed
from epro.responses.assessments.detaching import follow_with_answers
from epro.responses.assessments.planning import replan
from epro.responses.models import Assessment
from epro.schedule.days import spell
from epro.schedule.protocol import LONGEST_STUDY_DAYS
from epro.schedule.windows import whole_days
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.models import Booking, Participant
from epro.studies.questionnaires import definitions_of, pack_for

MANAGE = Right.MANAGE_PARTICIPANTS
LONGEST_EXTRA_WINDOW_DAYS = 28


def check_date(participant: Participant, what: str, on: date) -> None:
    if on < participant.enrolled_on:
        raise Refused(f"{what} cannot be before enrolment on {spell(participant.enrolled_on)}.")
    if (on - participant.enrolled_on).days > LONGEST_STUDY_DAYS:
        raise Refused(f"{what} cannot be more than 10 years after enrolment. Check the year.")


def check_day_one(participant: Participant, on: date | None) -> None:
    protocol = participant.study.protocol
    if on and not protocol.uses_day_one:
        raise Refused("This study has no Day 1.")
    if on:
        check_date(participant, "Day 1", on)
    for event in (each for each in protocol.events if each.marks == "day_one"):
        if any(each.event == event.key and each.on != on for each in participant.anchors.events):
            raise Refused(f"In this study, Day 1 is the date of “{event.name}”. Change that event instead.")


def check_booking(participant: Participant, visit: str, on: date) -> None:
    protocol, anchors = participant.study.protocol, participant.anchors
    named = protocol.visit(visit)
    check_date(participant, named.name, on)
    if not anchors.selects(protocol, named):
        raise Refused(f"{named.name} is not a visit of their cohort.")
    if (event := protocol.event_behind(named.due)) and event.many:
        raise Refused(f"{named.name} follows each “{event.name}”. Move that event instead.")
    if event and event.key not in anchors.dates(protocol):
        raise Refused(f"{named.name} counts from “{event.name}”, which has no date yet.")
    if anchors.is_cancelled(protocol, named, on):
        raise Refused(f"An event has cancelled {named.name}, so it cannot be booked for that date.")


def follow_anchors(trail: Trail, participant: Participant) -> None:
    """After any change to the dates or the cohort that their schedule counts from."""
    follow_day_one(trail, participant)
    follow_with_answers(trail, participant)
    cancel_rounds_not_owed(trail, participant)
    replan(trail, participant)
    review_after_move(trail, participant)
    settle_forms(trail, participant)


def set_day_one(*, actor: Actor, now: datetime, participant: Participant, on: date, reason: str = "") -> None:
    """Moving a Day 1 that is already set moves the baseline, so it needs a reason."""
    with changing_participant(participant, actor=actor, now=now, right=MANAGE) as trail:
        check_day_one(participant, on)
        if participant.day_one not in (None, on):
            required_reason(reason)
        if trail.change("participant.day_one_set", participant, day_one=on, reason=reason):
            follow_anchors(trail, participant)


def clear_day_one(*, actor: Actor, now: datetime, participant: Participant, reason: str) -> None:
    """For a Day 1 that was set on the wrong person."""
    with changing_participant(participant, actor=actor, now=now, right=MANAGE) as trail:
        check_day_one(participant, None)
        if trail.change(
            "participant.day_one_cleared", participant, day_one=None, reason=required_reason(reason)
        ):
            follow_anchors(trail, participant)


def book_visit(
    *, actor: Actor, now: datetime, participant: Participant, visit: str, on: date, reason: str = ""
) -> None:
    with changing_participant(participant, actor=actor, now=now, right=MANAGE) as trail:
        check_booking(participant, visit, on)
        if booking := participant.bookings.filter(visit=visit).first():
            trail.change("visit.moved", booking, on=on, reason=reason)
        else:
            trail.add("visit.booked", Booking(participant=participant, visit=visit, on=on), reason=reason)
        follow_anchors(trail, participant)


def unbook_visit(*, actor: Actor, now: datetime, participant: Participant, visit: str, reason: str) -> None:
    """It goes back to its planned day, and follows its anchor again."""
    with changing_participant(participant, actor=actor, now=now, right=MANAGE) as trail:
        booking = participant.bookings.filter(visit=visit).first()
        if booking and trail.change("visit.unbooked", booking, on=None, reason=required_reason(reason)):
            follow_anchors(trail, participant)


def release_hold(*, actor: Actor, now: datetime, assessment: Assessment, reason: str) -> None:
    """Open a visit's form as planned, although its recall period will overlap the last one's."""
    participant = assessment.participant
    with changing_participant(participant, actor=actor, now=now, right=MANAGE) as trail:
        assessment.refresh_from_db()
        if (
            not assessment.held
            or assessment.status not in Assessment.UNSTARTED
            or now >= assessment.closes_at
        ):
            raise Refused("This form is not waiting for the spacing rule.")
        trail.change("assessment.released", assessment, released=True, reason=required_reason(reason))
        replan(trail, participant)


def add_unscheduled(
    *, actor: Actor, now: datetime, participant: Participant, instrument: str, reason: str, days_open: int = 7
) -> Assessment:
    with changing_participant(participant, actor=actor, now=now, right=MANAGE) as trail:
        definition = definitions_of(participant.study).get(instrument)
        if not definition or definition.diary:
            raise Refused("Choose one of the study's questionnaires other than a diary.")
        if not 1 <= days_open <= LONGEST_EXTRA_WINDOW_DAYS:
            raise Refused(f"An extra form can be open for 1 to {LONGEST_EXTRA_WINDOW_DAYS} days.")
        if not participant.is_answering:
            raise Refused("An extra form can be added only for an active participant.")
        pack_for(participant, instrument)  # Refuses a form that has no wording in their language.
        today = participant.today(now)
        too_early = participant.study.protocol.uses_day_one and today <= (participant.day_one or date.max)
        if too_early and not definition.at_baseline:
            raise Refused(f"{definition.short_name} asks about change, so it can be given only after Day 1.")
        window = whole_days(today, today + timedelta(days=days_open - 1), participant.time_zone)
        assessment = Assessment(
            participant=participant,
            slot=f"unscheduled:{secrets.token_hex(8)}",
            kind=Assessment.Kind.UNSCHEDULED,
            instrument=instrument,
            label="Unscheduled",
            due_on=today,
            time_zone=participant.time_zone,
            opens_at=window.opens_at,
            closes_at=window.closes_at,
            status=Assessment.Status.OPEN,
        )
        return trail.add("assessment.added", assessment, reason=required_reason(reason))
