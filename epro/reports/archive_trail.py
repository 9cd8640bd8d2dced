"""A participant's audit trail in words: all of it as CSV, and what is not routine for printing."""

from collections.abc import Iterator
from typing import TextIO

from epro.audit.data_migrations import RECORDED
from epro.audit.models import Entry
from epro.audit.trail import TEXT_STORED, chain_name
from epro.display.audit_entries import Change, Line, lines_for
from epro.reports.archive_editions import extent_of
from epro.reports.editions import Edition
from epro.tables.writing import write_csv

COLUMNS = ("number", "time_utc", "who", "action", "record", "changes", "reason", "seal")
_READ_AT_ONCE = 2000
# Most of a trail, and nothing that the printed responses and report do not already show.
_ROUTINE = {
    *(f"assessment.{step}" for step in ("planned", "moved", "cancelled", "opened", "started", "completed")),
    *("assessment.missed", "response.started", "response.completed", "response.closed_without_send"),
    *("answer.saved", "score.computed", TEXT_STORED, RECORDED),
}


def write_trail(edition: Edition, length: int, stream: TextIO) -> list[Line]:
    """Writes the first `length` entries, and returns those to print."""
    notable: list[Line] = []

    def rows() -> Iterator[list[object]]:
        for line in _lines(edition, length):
            entry = line.entry
            if entry.reason_id or entry.action not in _ROUTINE:
                notable.append(line)
            changes = "; ".join(map(_change_text, line.changes))
            yield [
                entry.number,
                entry.at,
                line.who,
                line.action,
                line.subject,
                changes,
                line.reason,
                entry.seal,
            ]

    write_csv(stream, COLUMNS, rows())
    return notable


def _change_text(change: Change) -> str:
    return f"{change.label}: {'' if change.old is None else f'{change.old} → '}{change.new}"


def _lines(edition: Edition, length: int) -> Iterator[Line]:
    participant, extent = edition.participant, extent_of(edition)
    chain = Entry.objects.filter(chain=chain_name(participant_id=participant.pk), number__lte=length)
    for start in range(0, length, _READ_AT_ONCE):
        entries = list(chain.filter(number__gt=start).order_by("number")[:_READ_AT_ONCE])
        yield from lines_for(edition.reader, participant.study, list(filter(extent.holds, entries)))
