"""Stopping and restarting a participant's messages. Neither is clinical data, so a lock allows both."""

from contextlib import AbstractContextManager
from datetime import datetime

from epro.audit.actors import Actor
from epro.audit.trail import Trail
from epro.reminders.models import Preference
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.models import Participant


def opt_out(*, actor: Actor, now: datetime, participant: Participant, via: Preference.Via) -> None:
    with _changing(participant, actor, now) as trail:
        if not (preference := _preference(trail, participant)).opted_out_at:
            trail.change("messages.opted_out", preference, opted_out_at=now, opted_out_via=via.value)


def opt_in(*, actor: Actor, now: datetime, participant: Participant) -> None:
    with _changing(participant, actor, now) as trail:
        trail.change(
            "messages.opted_in", _preference(trail, participant), opted_out_at=None, opted_out_via=""
        )


def _changing(participant: Participant, actor: Actor, now: datetime) -> AbstractContextManager[Trail]:
    return changing_participant(
        participant, actor=actor, now=now, right=Right.MANAGE_PARTICIPANTS, by_patient=True, despite_lock=True
    )


def _preference(trail: Trail, participant: Participant) -> Preference:
    stored = Preference.objects.filter(participant=participant).first()
    return stored or trail.add("messages.preferences_recorded", Preference(participant=participant))
