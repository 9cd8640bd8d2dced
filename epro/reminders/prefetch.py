"""Prefetching a batch of messages, while still sending each to what its participant's record says by then.

Loading each by itself, with its eight joins, would be the dearest part of sending it. A participant, their
addresses and wishes, their site and their study all change through the audit trail, so two chains that have
not grown show that none of them has changed.
"""

from django.db.models import QuerySet

from epro.audit.models import Chain
from epro.audit.statements import execute
from epro.audit.trail import chain_name
from epro.reminders.models import Message

_NEEDED = (
    "participant__site",
    "participant__study__protocol_version",
    "participant__preference",
    "participant__identity__email",
    "participant__identity__phone",
    "participant__identity__nickname",
)


class ReadAhead:
    def __init__(self, messages: QuerySet[Message]) -> None:
        owners = messages.values_list("participant__study_id", "participant_id")
        # Before the rows, so that a change between the two reads counts as a change.
        chains = Chain.objects.filter(name__in={name for owner in owners for name in _chains(*owner)})
        self._lengths = dict(chains.values_list("name", "length"))
        self.messages = {message.pk: message for message in messages.select_related(*_NEEDED)}

    def afresh(self, message: Message) -> Message:
        if not (participant := message.participant):
            return message
        names = _chains(participant.study_id, participant.pk)
        lengths = dict(execute("SELECT name, length FROM audit_chain WHERE name IN (%s, %s)", names))
        if all(lengths.get(name) == self._lengths.get(name) for name in names):
            return message
        return Message.objects.select_related(*_NEEDED).get(pk=message.pk)


def _chains(study_id: int | None, participant_id: int | None) -> tuple[str, str]:
    return chain_name(study_id), chain_name(study_id, participant_id)
