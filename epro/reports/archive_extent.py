"""How much of a record an archive copy holds: all of it, or what a former site had until a transfer."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from epro.audit.models import Entry
from epro.audit.trail import chain_name
from epro.audit.undo import Row, Undo
from epro.responses.models import Assessment, Response
from epro.studies.models import Participant, Transfer
from epro.studies.site_history import is_before

# A kind of record, and its id.
_Key = tuple[str, object]
# These follow from the clock and from every answer so far, whoever's action it was that changed them.
_DERIVED = ("assessment", "firing", "alert", "handover")


@dataclass
class _LeftOut:
    rows: set[_Key] = field(default_factory=set)
    # By their numbers in the chain.
    entries: set[int] = field(default_factory=set)
    # The participant's, if a later change of status is left out.
    status: str = ""


class Extent:
    """The record just before `until` was entered, less what happened from its date on."""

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
        for row in existed:
            if isinstance(row, Participant):
                row.status = self._left_out.status or row.status
        return [row for row in existed if (row._meta.model_name, row.pk) not in self._left_out.rows]

    def holds(self, entry: Entry) -> bool:
        return entry.number not in self._left_out.entries

    @cached_property
    def _left_out(self) -> _LeftOut:
        """A transfer can be entered late. What was answered meanwhile belongs to the new site."""
        if not (until := self.until):
            return _LeftOut()
        [participant] = self.undo.applied_to(Participant.objects.filter(pk=self._participant_id))
        responses = self.undo.applied_to(Response.objects.filter(participant=participant))
        earlier = [
            each for each in responses if is_before(participant, until, each.answered_on, each.started_at)
        ]
        later = set(responses) - set(earlier)
        forms = self.undo.applied_to(Assessment.objects.filter(participant=participant))
        ours = {each.pk for each in forms if each.due_on < until.on} - {each.assessment_id for each in later}
        sieve = _Sieve(until.on, earlier, later, ours | {each.assessment_id for each in earlier})
        for entry in self._entries.order_by("number"):
            sieve.sort(entry, late=not is_before(participant, until, participant.today(entry.at), entry.at))
        return sieve.left_out()


class _Sieve:
    """Sorts a chain's entries, oldest first, into the former site's and the rest."""

    def __init__(self, on: date, earlier: list[Response], later: set[Response], forms: set[int]) -> None:
        self._on = on.isoformat()
        self._out = _LeftOut({("response", each.pk) for each in later})
        # The former site's responses and forms, with every row that was made for such a response.
        self._ours: set[_Key] = {("response", each.pk) for each in earlier}
        self._forms: set[_Key] = {("assessment", pk) for pk in forms}
        # A diary's firing can rest on a whole week, later days included.
        self._single: set[_Key] = {("response", each.pk) for each in earlier if not each.diary_date}
        self._held: list[Entry] = []
        self._dropped: list[Entry] = []
        # Entries that raised an alert late. Each is held only if a firing of the former site's follows.
        self._raised: dict[_Key, Entry] = {}

    def sort(self, entry: Entry, *, late: bool) -> None:
        key, pointed_at = (entry.subject, entry.subject_id), _pointed_at(entry)
        about, creates = {key, *pointed_at}, bool(entry.subject and not entry.old)
        if creates and not self._ours.isdisjoint(pointed_at):
            self._ours.add(key)
        if creates and entry.subject == "firing" and not self._single.isdisjoint(pointed_at):
            self._single.add(key)
            for alert in self._raised.keys() & pointed_at:
                self._out.rows.remove(alert)
                self._dropped.remove(self._raised.pop(alert))
        if self._out.rows.isdisjoint(about) and not (late and self._tells_of_later(entry, about)):
            self._held.append(entry)
            return
        self._dropped.append(entry)
        # A form is planned before anyone knows when it will be answered, and others may point at it.
        if creates and entry.subject != "assessment":
            self._out.rows.add(key)
            if entry.subject == "alert":
                self._raised[key] = entry

    def _tells_of_later(self, entry: Entry, about: set[_Key]) -> bool:
        if entry.subject == "alert" and entry.new_values.get("acknowledged_by_id") and entry.old:
            return False
        if entry.subject in _DERIVED:
            return about.isdisjoint(self._forms) and (entry.subject, entry.subject_id) not in self._single
        if entry.subject in ("statuschange", "occurrence") and not entry.old:
            return bool(entry.new_values["on"] >= self._on)
        by_patient = entry.actor_kind == "patient" and entry.subject != "freetext"
        of_a_form = any(kind == "assessment" for kind, _ in about)
        return (by_patient or of_a_form) and about.isdisjoint(self._ours) and about.isdisjoint(self._forms)

    def left_out(self) -> _LeftOut:
        # A change of status is also written to the participant's own row, and may end their link.
        moments = {each.at for each in self._dropped if each.subject == "statuschange"}
        held: list[Entry] = []
        status, dropped = "", list(self._dropped)
        for entry in self._held:
            before = entry.old_values.get("status") if entry.subject == "participant" else None
            goes = entry.at in moments and (before or entry.subject == "link")
            (dropped if goes else held).append(entry)
            if before:
                status = (status or before) if goes else ""
        texts = _texts_of(dropped) - _texts_of(held)
        dropped += [each for each in held if each.subject == "freetext" and each.subject_id in texts]
        return _LeftOut(self._out.rows, {each.number for each in dropped}, status)


def _texts_of(entries: list[Entry]) -> set[object]:
    fields = ("text", "reason", "note", "cause_note")
    named = {pk for each in entries for name, pk in _pointed_at(each) if name in fields}
    return named | {each.reason_id for each in entries}


def _pointed_at(entry: Entry) -> list[_Key]:
    return [(name[:-3], value) for name, value in entry.new_values.items() if name.endswith("_id")]
