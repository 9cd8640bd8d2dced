"""What someone asks to be done about an event, and the one step that this comes to."""

from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Literal

from django.conf import settings
from django.utils.crypto import salted_hmac

from epro.audit.models import Entry
from epro.audit.trail import chain_name
from epro.conduct.participation import standing_changes
from epro.conduct.scheduling import check_date
from epro.errors import Refused
from epro.schedule.days import spell
from epro.schedule.protocol import Event
from epro.studies.models import Occurrence, Participant, StatusChange
from epro.studies.status_grounds import grounds_for

Outcome = Literal["recorded", "moved", "cancelled", "unchanged"]
ENDING_GROUNDS = grounds_for(Participant.Status.OFF_TREATMENT, after=Participant.Status.ACTIVE)


class NothingToCancel(Refused):
    """Of an appointment. A booking system also lists those that were cancelled before it first sent them."""


class AlreadyRecorded(Refused):
    """Another occurrence is in the way."""


@dataclass(frozen=True)
class EventOrder:
    """It is about the occurrence with its `number`, else its `reference`, else the date `was` or `on`."""

    event: str
    on: date | None = None
    # Left out, the time stays for as long as the date does, unless the order has a `number`.
    at: time | None = None
    # Another system's name for it, among this participant's occurrences of the event.
    reference: str = ""
    was: date | None = None
    cancel: bool = False
    reason: str = ""
    # Why treatment ended, from studies/status_grounds.py.
    ground: str = ""
    number: int | None = None


@dataclass(frozen=True)
class Step:
    outcome: Outcome
    event: Event
    # As it stands. One that is to be recorded is not saved yet.
    occurrence: Occurrence
    on: date
    at: time | None = None

    @property
    def changes_date(self) -> bool:
        return self.outcome in ("recorded", "cancelled") or self.on != self.occurrence.on


def reference_digest(participant: Participant, reference: str) -> str:
    if not (reference := reference.strip()):
        return ""
    salt = f"epro.conduct.event:{participant.pk}"
    return salted_hmac(salt, reference, settings.EPRO_AUDIT_KEY, algorithm="sha256").hexdigest()


def dates_held(occurrences: list[Occurrence]) -> set[date]:
    """Every date that these occurrences, all of one participant, have or once had."""
    if not occurrences:
        return set()
    moves = Entry.objects.filter(
        chain=chain_name(participant_id=occurrences[0].participant_id),
        action="event.moved",
        subject_id__in=[each.pk for each in occurrences],
    )
    former = {date.fromisoformat(on) for move in moves if (on := move.old_values.get("on"))}
    return former | {each.on for each in occurrences}


def step_for(participant: Participant, order: EventOrder, now: datetime) -> Step:
    """Refuses an order that breaks any rule but the need for a reason. A repeat breaks none."""
    event = participant.study.protocol.event(order.event)
    _check_order(event, order)
    theirs = list(participant.occurrences.filter(event=event.key).order_by("-number"))
    digest = reference_digest(participant, order.reference)
    found = _meant(event, order, digest, theirs)
    if order.cancel:
        if not found:
            refusal = NothingToCancel if event.marks == "appointment" else Refused
            raise refusal(f"There is no such {event.name} to cancel. Check its date or reference.")
        return Step("unchanged" if found.cancelled_at else "cancelled", event, found, found.on, found.at)
    if not (on := order.on):
        raise Refused(f"Give the date of {event.name}.")
    at = order.at and order.at.replace(second=0, microsecond=0)
    if found and found.cancelled_at:
        if order.number:
            raise Refused(f"That {event.name} was cancelled, so it cannot be moved. Record a new one.")
        # An old message that is sent again must not bring back what was cancelled since.
        if on in dates_held([each for each in theirs if each.reference_digest == digest]):
            return Step("unchanged", event, found, found.on, found.at)
        found = None
    if found and found.on == on:
        at = at if order.number else at or found.at
        return Step("unchanged" if at == found.at else "moved", event, found, on, at)
    for other in theirs:
        if other != found and not other.cancelled_at and (other.on == on or not event.many):
            raise AlreadyRecorded(f"{event.name} is already recorded, on {spell(other.on)}.")
    _check_date(participant, event, on, now)
    if found:
        return Step("moved", event, found, on, at)
    number = theirs[0].number + 1 if theirs else 1
    new = Occurrence(event=event.key, number=number, on=on, at=at, reference_digest=digest, entered_at=now)
    new.participant = participant
    return Step("recorded", event, new, on, at)


def _check_order(event: Event, order: EventOrder) -> None:
    if order.at and event.marks != "appointment":
        raise Refused(f"{event.name} is not an appointment, so it takes no time of day.")
    if order.at and order.at.tzinfo:
        raise Refused("Give the time by the site's clock, with no offset.")
    if order.ground and event.marks != "off_treatment":
        raise Refused(f"{event.name} does not end treatment, so it takes no coded reason.")
    if order.ground and order.ground not in ENDING_GROUNDS:
        raise Refused(f"“{order.ground}” is not a reason to end treatment. Use: {', '.join(ENDING_GROUNDS)}.")


def _meant(event: Event, order: EventOrder, digest: str, theirs: list[Occurrence]) -> Occurrence | None:
    """`theirs` is newest first."""
    if order.number is not None:
        if not (numbered := [each for each in theirs if each.number == order.number]):
            raise Refused(f"There is no {event.name} number {order.number}.")
        return numbered[0]
    if digest and (named := [each for each in theirs if each.reference_digest == digest]):
        # A cancellation that is sent again must not take the booking that has replaced it.
        dated = (each for each in named if order.cancel and each.on == order.on)
        return next(dated, named[0])
    # One that staff entered by hand can take a reference. One that has another is another.
    free = [each for each in theirs if not (digest and each.reference_digest)]
    standing = [each for each in free if not each.cancelled_at]
    if order.cancel:
        on = order.was or order.on
        if event.many and not on and not digest:
            raise Refused(f"Give the date or the reference of the {event.name} to cancel.")
        fitting = (each for each in standing + free if each.on == on or not (on or event.many))
        return next(fitting, None)
    old, new = (next((each for each in standing if each.on == on), None) for on in (order.was, order.on))
    # The move was made already, and its old day has been booked again since.
    if old and new and order.was in dates_held([new]):
        return new
    if old or new:
        return old or new
    if order.was:
        raise Refused(f"There is no {event.name} on {spell(order.was)} to move.")
    return standing[0] if standing and not event.many else None


def ending_of(participant: Participant) -> StatusChange | None:
    """The earliest of the endings in force, such as a withdrawal that a death followed."""
    endings: list[StatusChange] = []
    if participant.status in Participant.ENDED:
        for change in standing_changes(participant):
            endings = [*endings, change] if change.status in Participant.ENDED else []
    return min(endings, key=lambda change: change.on, default=None)


def _check_date(participant: Participant, event: Event, on: date, now: datetime) -> None:
    check_date(participant, event.name, on)
    if (ending := ending_of(participant)) and on > ending.on:
        when = f"{spell(ending.on)} ({ending.get_status_display()})"
        raise Refused(f"{event.name} cannot be after participation ended, on {when}.")
    if event.marks != "off_treatment":
        return
    if on > participant.today(now):
        raise Refused(f"{event.name} cannot be in the future. Record it once treatment has ended.")
    if participant.status == Participant.Status.SCREENING:
        raise Refused("They are still in screening, so there is no treatment to end.")
    if participant.day_one and on < participant.day_one:
        raise Refused(f"{event.name} cannot be before Day 1, on {spell(participant.day_one)}.")


def changes_course(event: Event) -> bool:
    return event.cancels_rest or event.marks in ("day_one", "off_treatment")


def is_a_correction(event: Event, occurrence: Occurrence, today: date) -> bool:
    """Whether moving or cancelling it mends the record, and so needs a reason. A plan may simply change."""
    still_to_come = occurrence.on >= today if event.marks == "appointment" else occurrence.on > today
    return changes_course(event) or not still_to_come
