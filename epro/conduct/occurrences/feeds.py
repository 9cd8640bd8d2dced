"""Orders from another system, by sheet or API, which can come twice, late or out of turn."""

from collections.abc import Callable
from datetime import date, datetime
from typing import NamedTuple

from epro.audit.actors import Actor
from epro.audit.models import Entry
from epro.audit.trail import chain_name
from epro.conduct.events import apply_event
from epro.conduct.occurrences.orders import EventOrder, NothingToCancel, Outcome, reference_digest
from epro.conduct.occurrences.warnings import warnings_for_event
from epro.conduct.scheduling import MANAGE
from epro.studies.changes import changing_participant
from epro.studies.models import Occurrence, Participant

NOTHING_TO_CANCEL = "There is no such appointment on record, so nothing is cancelled."
STAYS_CANCELLED = "This reference was cancelled, and stays so. To book that day, give a new reference."
_CANCELLED_EARLY = "event.cancelled_before_booking"


class Received(NamedTuple):
    outcome: Outcome
    # None for an appointment that was cancelled before it was ever recorded.
    occurrence: Occurrence | None
    # Why nothing changed, where the sender may expect otherwise.
    warnings: list[str]


def receive_event(
    *,
    actor: Actor,
    now: datetime,
    participant: Participant,
    order: EventOrder,
    heed: Callable[[list[str]], None],
) -> Received:
    """As `apply_event`, but a cancellation can overtake its booking. `heed` may refuse on the warnings."""
    with changing_participant(participant, actor=actor, now=now, right=MANAGE):
        digest = reference_digest(participant, order.reference)
        if digest and order.on and not order.cancel and _is_overtaken(participant, order, digest):
            _remember(actor, now, participant, order, digest)
            return Received("unchanged", None, [STAYS_CANCELLED])
        try:
            heed(warnings_for_event(participant, order, now))
        except NothingToCancel:
            if not digest:
                raise
            _remember(actor, now, participant, order, digest)
            return Received("unchanged", None, [NOTHING_TO_CANCEL])
        outcome, occurrence = apply_event(actor=actor, now=now, participant=participant, order=order)
    stays_cancelled = occurrence.cancelled_at and not order.cancel
    return Received(outcome, occurrence, [STAYS_CANCELLED] if stays_cancelled else [])


def _cancelled_early(participant: Participant, event: str, digest: str) -> set[date | None]:
    entries = Entry.objects.filter(chain=chain_name(participant_id=participant.pk), action=_CANCELLED_EARLY)
    noted = (entry.new_values for entry in entries.filter(new__contains=digest))
    return {each["on"] and date.fromisoformat(each["on"]) for each in noted if each["event"] == event}


def _is_overtaken(participant: Participant, order: EventOrder, digest: str) -> bool:
    """A cancellation that gave no date is about the first booking to follow it."""
    dates = _cancelled_early(participant, order.event, digest)
    standing = participant.occurrences.filter(event=order.event, reference_digest=digest, cancelled_at=None)
    return (order.on in dates or dates == {None}) and not standing.exists()


def _remember(actor: Actor, now: datetime, participant: Participant, order: EventOrder, digest: str) -> None:
    """Only in the trail, so that no list or export gains an appointment that the site never had."""
    on = order.on or order.was
    if on not in _cancelled_early(participant, order.event, digest):
        with changing_participant(participant, actor=actor, now=now, right=MANAGE) as trail:
            details = {"event": order.event, "reference_digest": digest, "on": on and on.isoformat()}
            trail.event(_CANCELLED_EARLY, details)
