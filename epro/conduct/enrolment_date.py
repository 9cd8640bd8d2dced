"""Correcting the date of enrolment, from which part of the schedule counts."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime

from epro.audit.actors import Actor
from epro.audit.trail import required_reason
from epro.conduct.course.phases import follow_day_one, is_automatic
from epro.conduct.enrolment import check_recent
from epro.conduct.reschedule_warnings import warnings_for_anchors
from epro.conduct.scheduling import follow_anchors
from epro.errors import Refused
from epro.responses.models import Response
from epro.schedule.days import spell
from epro.schedule.protocol import DAY_ONE, ENROLMENT, LONGEST_STUDY_DAYS, Protocol, Scheduled, start_of
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.models import Participant


def check_enrolment_date(participant: Participant, on: date, now: datetime) -> None:
    check_recent(on, participant.today(now))
    dated = sorted(_dated_since_enrolment(participant))
    if dated and on > dated[0][0]:
        raise Refused(f"Enrolment cannot be later than {dated[0][1]}, on {spell(dated[0][0])}.")
    if dated and (dated[-1][0] - on).days > LONGEST_STUDY_DAYS:
        raise Refused(f"Enrolment cannot be more than 10 years before {dated[-1][1]}. Check the year.")


def _dated_since_enrolment(participant: Participant) -> Iterator[tuple[date, str]]:
    if participant.day_one:
        yield participant.day_one, "Day 1"
    for change in participant.status_changes.filter(undone_at=None):
        if not is_automatic(change):
            yield change.on, "a change of status"
    answers = participant.responses.filter(status__in=Response.LIVE)
    for what, days in {
        "a booked visit": participant.bookings.values_list("on"),
        "an event": participant.occurrences.filter(cancelled_at=None).values_list("on"),
        "a transfer": participant.transfers.filter(undone_at=None).values_list("on"),
        # An entry made after midnight belongs to the day before.
        "an answer": answers.values_list("answered_on", "diary_date"),
    }.items():
        yield from ((day, what) for row in days for day in row if day)


def warnings_for_enrolment_date(participant: Participant, on: date, now: datetime) -> list[str]:
    if on == participant.enrolled_on:
        return []
    warnings = warnings_for_anchors(participant, replace(participant.anchors, enrolled_on=on), now)
    if on < participant.enrolled_on:
        warnings += warnings_for_past_enrolment(participant.study.protocol, on, participant.consent_on)
    return warnings


def warnings_for_past_enrolment(
    protocol: Protocol, on: date, consent_on: date | None, day_one: date | None = None
) -> list[str]:
    """`day_one` is a new one that is in the past too."""
    warnings = []
    if consent_on and on < consent_on:
        warnings.append(f"Enrolment would be before their consent on {spell(consent_on)}.")
    parts: list[Scheduled] = [*protocol.visits, *protocol.diaries, *protocol.repeats]
    roots = {protocol.root_of(start_of(part)) for part in parts}
    past = [f"enrolment on {spell(on)}"] if ENROLMENT in roots else []
    if day_one and DAY_ONE in roots:
        past.append(f"Day 1 on {spell(day_one)}")
    if past:
        warnings.append(
            f"The schedule will count from {' and '.join(past)}. Forms and diary days that would have "
            "closed since then count as missed until you key them in or import them."
        )
    return warnings


def correct_enrolment_date(
    *, actor: Actor, now: datetime, participant: Participant, on: date, reason: str
) -> None:
    with changing_participant(participant, actor=actor, now=now, right=Right.MANAGE_PARTICIPANTS) as trail:
        if on != participant.enrolled_on:
            check_enrolment_date(participant, on, now)
            action = "participant.enrolment_date_corrected"
            trail.change(action, participant, enrolled_on=on, reason=required_reason(reason))
            follow_day_one(trail, participant)
            follow_anchors(trail, participant)
