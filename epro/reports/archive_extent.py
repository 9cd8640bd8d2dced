"""How much of a record an archive copy holds: all of it, or what a former site had until a transfer."""

from collections.abc import Iterable
from functools import cached_property

from epro.audit.models import Entry
from epro.audit.trail import chain_name
from epro.audit.undo import Row, Undo
from epro.responses.models import Response
from epro.studies.models import Participant, Transfer
from epro.studies.site_history import is_before

# A kind of record, and its id.
_Key = tuple[str, object]


class Extent:
    """The record just before `until` was entered, less what was answered from its date on."""

    def __init__(self, participant_id: int, until: Transfer | None = None) -> None:
        self.until, self._participant_id = until, participant_id
        self._chain = chain_name(participant_id=participant_id)
        self._entries = Entry.objects.filter(chain=self._chain)
        # The last entry that the copy holds, if that is not the chain's last.
        self.last: Entry | None = None
        if until:
            entered = self._entries.filter(subject="transfer", subject_id=until.pk).earliest("number")
            self._entries = self._entries.filter(number__lt=entered.number)
            self.last = self._entries.latest("number")
        self.catch_up()

    def catch_up(self) -> None:
        """Learn of the changes that were made since, so that they too are undone."""
        self.undo = Undo({self._chain: self.last.number} if self.last else None, [self._chain])

    def rows(self, rows: Iterable[Row]) -> list[Row]:
        """Narrow a query only by fields that never change, as the database knows just today's values."""
        existed = self.undo.applied_to(rows)
        return [row for row in existed if (row._meta.model_name, row.pk) not in self._left_out]

    def holds(self, entry: Entry) -> bool:
        left_out = self._left_out
        return not left_out or left_out.isdisjoint([(entry.subject, entry.subject_id), *_pointed_at(entry)])

    @cached_property
    def _left_out(self) -> set[_Key]:
        """A transfer can be entered late. What was answered meanwhile belongs to the new site."""
        if not self.until:
            return set()
        theirs = self.undo.applied_to(Response.objects.filter(participant=self._participant_id))
        [participant] = self.undo.applied_to(Participant.objects.filter(pk=self._participant_id))
        later = (
            each
            for each in theirs
            if not is_before(participant, self.until, each.answered_on, each.started_at)
        )
        keys: set[_Key] = {("response", each.pk) for each in later}
        alerts: set[_Key] = set()
        for entry in self._entries.filter(old="").exclude(subject="").order_by("number") if keys else ():
            if not keys.isdisjoint(pointed_at := _pointed_at(entry)):
                keys.add((entry.subject, entry.subject_id))
                # An alert's name repeats the answer that fired it.
                alerts |= {key for key in pointed_at if key[0] == "alert"}
        return keys | alerts


def _pointed_at(entry: Entry) -> list[_Key]:
    return [(name[:-3], value) for name, value in entry.new_values.items() if name.endswith("_id")]
