"""Recording a study's own details about a participant."""

from collections.abc import Mapping
from datetime import datetime

from epro.audit.actors import Actor
from epro.errors import Refused
from epro.studies.access import Right
from epro.studies.changes import changing_participant
from epro.studies.models import DetailValue, Participant


def set_details(
    *, actor: Actor, now: datetime, participant: Participant, values: Mapping[str, str], reason: str = ""
) -> None:
    """`values` are by the detail's key. Details that they leave out stay as they are."""
    with changing_participant(participant, actor=actor, now=now, right=Right.MANAGE_PARTICIPANTS) as trail:
        declared = {each.key: each for each in participant.study.protocol.details}
        for key, value in values.items():
            if key not in declared:
                raise Refused(f"The protocol has no detail “{key}”.")
            row = participant.details.filter(key=key).first() or trail.add(
                "detail.added", DetailValue(participant=participant, key=key)
            )
            stored = {"text_id": trail.free_text(value).pk} if declared[key].identifying else {"value": value}
            trail.change("detail.set", row, reason=reason, **stored)
