"""Transferring a participant to another site."""

from datetime import date, datetime

from epro.audit.actors import Actor
from epro.audit.trail import required_reason
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.models import Participant, Site, Transfer


def transfer(
    *, actor: Actor, now: datetime, participant: Participant, site: Site, on: date, reason: str
) -> Transfer:
    """`on` is their first day at `site`."""
    with changing_participant(participant, actor=actor, now=now, right=Right.MANAGE_PARTICIPANTS) as trail:
        move = Transfer(
            participant=participant, from_site=participant.site, to_site=site, on=on, entered_at=now
        )
        trail.add("transfer.recorded", move, reason=required_reason(reason))
        trail.change("participant.transferred", participant, site_id=site.pk, reason=reason)
        return move
