"""A participant's events and cohort, as their page shows it."""

from dataclasses import dataclass
from typing import Any

from epro.conduct.occurrences.orders import ending_of
from epro.portal.base.scopes import ParticipantScope
from epro.studies.models import Occurrence

# Of each event that can happen many times. The rest are a click away.
LATEST_SHOWN, NEXT_SHOWN = 2, 3


@dataclass(frozen=True)
class EventRow:
    occurrence: Occurrence
    name: str
    # One of cancelled, reported, overtaken, coming, today, past and recorded.
    state: str
    # False once an amendment has removed its event.
    in_protocol: bool


def events_panel(scope: ParticipantScope) -> dict[str, Any]:
    participant, protocol = scope.participant, scope.study.protocol
    theirs = list(participant.occurrences.order_by("on", "number"))
    if not (theirs or protocol.events or protocol.cohorts):
        return {}
    names, today = {each.key: each.name for each in protocol.events}, participant.today(scope.now)
    ending = ending_of(participant)
    appointments = {each.key for each in protocol.events if each.marks == "appointment"}

    def state(each: Occurrence) -> str:
        if each.cancelled_at:
            return "cancelled"
        if each.by_patient and not each.seen_at:
            return "reported"
        if ending and each.on > ending.on:
            return "overtaken"
        if each.on > today:
            return "coming"
        # Nothing says whether they kept an appointment.
        if each.event in appointments:
            return "today" if each.on == today else "past"
        return "recorded"

    rows = [
        EventRow(each, names.get(each.event, each.event), state(each), each.event in names) for each in theirs
    ]
    shown = {row for row in rows if row.state == "reported"}
    for key in {each.event for each in theirs}:
        standing = [row for row in rows if row.occurrence.event == key and row.state != "cancelled"]
        shown.update([row for row in standing if row.occurrence.on < today][-LATEST_SHOWN:])
        shown.update([row for row in standing if row.occurrence.on >= today][:NEXT_SHOWN])
    dated = {each.event for each in theirs if not each.cancelled_at}
    return {
        "title": " and ".join(["Events"] * bool(names or theirs) + ["cohort"] * bool(protocol.cohorts)),
        "rows": [row for row in rows if row in shown],
        "more": [row for row in reversed(rows) if row not in shown],
        "to_record": [each for each in protocol.events if each.many or each.key not in dated],
    }
