"""Handing a clinic's tablet to a patient, and the ways in which that ends."""

from datetime import datetime, timedelta

from epro.audit.actors import SYSTEM, Actor
from epro.errors import NotAllowed, Refused
from epro.responses.assessments.agenda import agenda_of
from epro.responses.entry.modes import Mode
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.models import Handover, Participant

IDLE_LIMIT = timedelta(minutes=5)
IDLE_WARNING = timedelta(minutes=1)


def hand_over(*, actor: Actor, now: datetime, participant: Participant, identity_confirmed: bool) -> Handover:
    if actor.kind != "staff" or actor.id is None:
        raise NotAllowed("Only a member of staff can hand a tablet over.")
    with changing_participant(participant, actor=actor, now=now, right=Right.MANAGE_PARTICIPANTS) as trail:
        if not identity_confirmed:
            raise Refused("Confirm who the patient is before you hand the tablet over.")
        if not agenda_of(participant, now, Mode.TABLET).open:
            raise Refused("This participant has no form to answer on a tablet now.")
        for earlier in participant.handovers.filter(ended_at=None):
            ending = Handover.Ending.IDLE if _is_idle(earlier, now) else Handover.Ending.TAKEN_BACK
            trail.change("handover.ended", earlier, ended_at=now, ending=ending)
        last = participant.handovers.order_by("pk").last()
        handover = Handover(
            participant=participant,
            handed_over_by_id=actor.id,
            started_at=now,
            active_at=now,
            larger_text=bool(last and last.larger_text),
        )
        return trail.add("handover.started", handover)


def end_handover(*, actor: Actor, now: datetime, handover: Handover, ending: Handover.Ending) -> None:
    with changing_participant(
        handover.participant,
        actor=actor,
        now=now,
        right=Right.MANAGE_PARTICIPANTS,
        by_patient=True,
        despite_lock=True,
    ) as trail:
        handover.refresh_from_db(fields=["ended_at", "ending"])
        if not handover.ended_at:
            trail.change("handover.ended", handover, ended_at=now, ending=ending)


def live_handover(handover_id: int, now: datetime) -> Handover | None:
    """The clock decides, whether or not the tick has run. One that is found idle is ended here."""
    live = Handover.objects.filter(ended_at=None).exclude(participant__status__in=Participant.ENDED)
    related = live.select_related("participant__site", "participant__study__protocol_version")
    handover = related.filter(pk=handover_id).first()
    if handover and _is_idle(handover, now):
        end_handover(actor=SYSTEM, now=now, handover=handover, ending=Handover.Ending.IDLE)
        return None
    return handover


def note_activity(handover: Handover, now: datetime) -> None:
    handover.active_at = now
    handover.save(update_fields=["active_at"])


def note_text_size(handover: Handover, *, larger: bool) -> None:
    handover.larger_text = larger
    handover.save(update_fields=["larger_text"])


def end_idle_handovers(now: datetime) -> None:
    """Records the end for tablets that were switched off and never asked for another page."""
    for handover in Handover.objects.filter(ended_at=None, active_at__lte=now - IDLE_LIMIT):
        end_handover(actor=SYSTEM, now=now, handover=handover, ending=Handover.Ending.IDLE)


def _is_idle(handover: Handover, now: datetime) -> bool:
    return now - handover.active_at >= IDLE_LIMIT
