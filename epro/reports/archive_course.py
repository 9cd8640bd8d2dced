"""A participant's course in an archive copy: details, statuses, events, sites and earlier codes."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from epro.display.audit_subjects import name_of_occurrence
from epro.reports.archive_extent import Extent
from epro.reports.editions import Edition
from epro.schedule.days import spell
from epro.studies.models import Participant
from epro.studies.status_grounds import GROUNDS


def course_of(edition: Edition, extent: Extent) -> dict[str, Any]:
    participant = edition.participant
    events = {each.key: each for each in participant.study.protocol.events}
    changes = extent.rows(participant.status_changes.select_related("reason").order_by("pk"))
    occurrences = sorted(extent.rows(participant.occurrences.all()), key=lambda each: (each.on, each.pk))
    return {
        "until": extent.until,
        "details": list(_details(edition, extent)),
        "status_changes": [(each, GROUNDS.get(each.ground, each.ground)) for each in changes],
        "occurrences": [(each, name_of_occurrence(events.get(each.event), each)) for each in occurrences],
        "transfers": extent.rows(participant.transfers.select_related("from_site", "to_site").order_by("pk")),
        "former_codes": extent.rows(participant.former_codes.order_by("pk")),
        "screened_before": [_named(participant, each) for each in [participant.screened_before] if each],
        # Those links are in the other records' trails, so it is not known here when they were made.
        "screened_again": [
            _named(participant, each)
            for each in participant.screened_again.order_by("pk")
            if not extent.until
        ],
    }


def _named(participant: Participant, other: Participant) -> str:
    return other.code if other.site_id == participant.site_id else "a record at another site"


def _details(edition: Edition, extent: Extent) -> Iterator[tuple[str, str]]:
    participant = edition.participant
    declared = {each.key: each for each in participant.study.protocol.details}
    places = {key: place for place, key in enumerate(declared)}
    rows = extent.rows(participant.details.select_related("text").order_by("pk"))
    for row in sorted(rows, key=lambda row: places.get(row.key, len(places))):
        detail = declared.get(row.key)
        if not (row.text_id or row.value):
            continue
        if (row.text_id or (detail and detail.identifying)) and not edition.with_identity:
            shown = "[withheld]"
        elif row.text_id:
            shown = str(row.text)
        else:
            shown = _spelt(row.value) if detail and detail.kind == "date" else row.value
        yield detail.name if detail else row.key, shown


def _spelt(value: str) -> str:
    try:
        return spell(date.fromisoformat(value))
    except ValueError:
        # It was recorded before an amendment made the detail a date.
        return value
