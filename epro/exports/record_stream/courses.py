"""Each participant's statuses, events, transfers, codes and coded details, as they stood at the cut."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import TypeVar

from epro.audit.trail import chain_name
from epro.exports.record_stream.as_of import Undo
from epro.exports.record_stream.records import Course
from epro.exports.scope import WITHHELD, Scope
from epro.responses.models import Assessment, Response
from epro.studies.models import (
    Booking,
    DetailValue,
    FormerCode,
    Occurrence,
    Participant,
    StatusChange,
    Transfer,
)

_Owned = TypeVar(
    "_Owned", Assessment, Booking, DetailValue, FormerCode, Occurrence, Response, StatusChange, Transfer
)


def by_participant(rows: Iterable[_Owned]) -> dict[int, list[_Owned]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[row.participant_id].append(row)
    return grouped


def courses_of(scope: Scope, undo: Undo, participants: Mapping[int, Participant]) -> dict[int, Course]:
    def read(model: type[_Owned]) -> dict[int, list[_Owned]]:
        return by_participant(undo.instances(model._default_manager.filter(participant__in=participants)))

    statuses, events, transfers = read(StatusChange), read(Occurrence), read(Transfer)
    codes, details = read(FormerCode), read(DetailValue)
    earlier = _earlier_screenings(scope, participants.values())
    exported = {each.key for each in scope.details}
    return {
        pk: Course(
            statuses=statuses[pk],
            occurrences=events[pk],
            transfers=transfers[pk],
            codes=(*(each.code for each in codes[pk]), participant.code),
            details={each.key: each.value for each in details[pk] if each.value and each.key in exported},
            screened_before=earlier[before] if (before := participant.screened_before_id) else "",
        )
        for pk, participant in participants.items()
    }


def _earlier_screenings(scope: Scope, participants: Iterable[Participant]) -> dict[int, str]:
    """The code of each earlier record, unless it is at a site that the exporter may not see."""
    if not (ids := [each.screened_before_id for each in participants if each.screened_before_id]):
        return {}
    records = Participant.objects.filter(pk__in=ids)
    seen = set(records.filter(site__in=scope.allowed_sites).values_list("pk", flat=True))
    undo = Undo(scope.lengths, [chain_name(participant_id=pk) for pk in ids])
    codes = {pk: code for pk, code in undo.rows(records, ["code"]) if pk in seen}
    return {pk: codes.get(pk, WITHHELD) for pk in ids}
