"""Erasing who a participant is, and keeping their coded data."""

from datetime import datetime

from epro.audit.actors import Actor
from epro.audit.models import FreeText
from epro.errors import Refused
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.links import revoke_links
from epro.studies.models import Participant
from epro.studies.pins import remove_pin
from epro.studies.typed_text.forgetting import remove_mentions


def erase_identity(*, actor: Actor, now: datetime, participant: Participant, confirmation: str) -> None:
    """`confirmation` is the participant's code. It takes no reason, which could name them again."""
    right = Right.MANAGE_PARTICIPANTS
    with changing_participant(participant, actor=actor, now=now, right=right, despite_lock=True) as trail:
        if confirmation.strip().casefold() != participant.code.casefold():
            raise Refused(f"Nothing was erased. To confirm, type the participant's code, {participant.code}.")
        remove_mentions(trail, participant)
        revoke_links(trail, participant)
        remove_pin(trail, participant)
        trail.change("participant.channel_changed", participant, channel=Participant.Channel.NONE)
        nobody = {"name_id": None, "email_id": None, "phone_id": None, "nickname_id": None}
        trail.change("identity.erased", participant.identity, reason="", erased_at=now, **nobody)
        for detail in participant.details.exclude(text=None):
            trail.change("detail.erased", detail, reason="", text_id=None)
        # Past names and addresses, those of the outbox, reasons, notes and text answers are all such rows.
        for text in FreeText.objects.filter(participant_id=participant.pk, erased_at=None):
            trail.erase(text)
