"""Dating, moving and cancelling a participant's events, and putting them in a cohort."""

from datetime import date, datetime, time

from django.db.models import Max

from epro.audit.actors import Actor
from epro.audit.trail import required_reason
from epro.conduct.scheduling import MANAGE, check_date, follow_anchors
from epro.errors import Refused
from epro.schedule.days import spell
from epro.studies.changes import changing_participant
from epro.studies.models import Occurrence, Participant


def record_event(
    *,
    actor: Actor,
    now: datetime,
    participant: Participant,
    event: str,
    on: date,
    at: time | None = None,
    reason: str = "",
) -> Occurrence:
    with changing_participant(participant, actor=actor, now=now, right=MANAGE) as trail:
        named = participant.study.protocol.event(event)
        check_date(participant, named.name, on)
        theirs = participant.occurrences.filter(event=event)
        standing = theirs.filter(cancelled_at=None)
        if other := (standing.filter(on=on) if named.many else standing).first():
            raise Refused(f"{named.name} is already recorded, on {spell(other.on)}.")
        number = (theirs.aggregate(last=Max("number"))["last"] or 0) + 1
        occurrence = Occurrence(
            participant=participant, event=event, number=number, on=on, at=at, entered_at=now
        )
        trail.add("event.recorded", occurrence, reason=reason)
        follow_anchors(trail, participant)
        return occurrence


def move_event(
    *, actor: Actor, now: datetime, occurrence: Occurrence, on: date, at: time | None = None, reason: str = ""
) -> None:
    participant = occurrence.participant
    with changing_participant(participant, actor=actor, now=now, right=MANAGE) as trail:
        occurrence.refresh_from_db()
        check_date(participant, participant.study.protocol.event(occurrence.event).name, on)
        if trail.change("event.moved", occurrence, on=on, at=at, reason=reason):
            follow_anchors(trail, participant)


def cancel_event(*, actor: Actor, now: datetime, occurrence: Occurrence, reason: str) -> None:
    participant = occurrence.participant
    with changing_participant(participant, actor=actor, now=now, right=MANAGE) as trail:
        occurrence.refresh_from_db()
        if not occurrence.cancelled_at:
            trail.change("event.cancelled", occurrence, cancelled_at=now, reason=required_reason(reason))
            follow_anchors(trail, participant)


def set_cohort(
    *, actor: Actor, now: datetime, participant: Participant, cohort: str, reason: str = ""
) -> None:
    """Changing a cohort that is already set needs a reason."""
    with changing_participant(participant, actor=actor, now=now, right=MANAGE) as trail:
        if cohort and cohort not in participant.study.protocol.cohorts:
            raise Refused(f"The protocol has no cohort “{cohort}”.")
        if participant.cohort not in ("", cohort):
            required_reason(reason)
        if trail.change("participant.cohort_set", participant, cohort=cohort, reason=reason):
            follow_anchors(trail, participant)
