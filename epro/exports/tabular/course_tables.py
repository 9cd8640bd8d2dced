"""The rows that tell a participant's course: their details, statuses, events and transfers, and the sites."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date

from epro.exports.record_stream.records import Record
from epro.exports.scope import Scope
from epro.schedule.details import Detail

Row = Sequence[object]


def detail_column(detail: Detail) -> str:
    """With a prefix, so that no key of a study's can clash with a fixed column."""
    return f"detail_{detail.key}"


def course_cells(scope: Scope, record: Record) -> Row:
    course, present = record.course, record.course.present_status
    return (
        *(record.participant.cohort, present.on if present else None, present.ground if present else ""),
        *(course.screened_before, " ".join(course.former_codes)),
        *(_typed(each, course.details.get(each.key, "")) for each in scope.details),
    )


def _typed(detail: Detail, value: str) -> object:
    """A value from before an amendment changed the detail's kind stays text."""
    with suppress(ValueError):
        if detail.kind == "date":
            return date.fromisoformat(value)
        if detail.kind == "number" and math.isfinite(number := float(value)):
            return int(number) if number.is_integer() else number
    return value or None


def statuses(record: Record) -> Iterator[Row]:
    for each in record.course.statuses:
        yield (
            each.pk,
            each.status,
            each.on,
            record.study_day(each.on),
            each.ground,
            each.entered_at,
            each.undone_at,
        )


def events(scope: Scope, record: Record) -> Iterator[Row]:
    names = {each.key: each.name for each in scope.study.protocol.events}
    for each in sorted(record.course.occurrences, key=lambda each: (each.on, each.pk)):
        yield (
            *(each.event, names.get(each.event, ""), each.number, each.on),
            *("" if each.at is None else f"{each.at:%H:%M}", record.study_day(each.on)),
            *(each.by_patient, each.entered_at, each.cancelled_at, each.on > record.course.last_day),
        )


def transfers(scope: Scope, record: Record) -> Iterator[Row]:
    for each in record.course.transfers:
        sites = (scope.every_site[pk].code for pk in (each.from_site_id, each.to_site_id))
        yield each.pk, *sites, each.on, record.study_day(each.on), each.entered_at, each.undone_at


def sites(scope: Scope) -> Iterator[Row]:
    for each in scope.sites.values():
        yield scope.study.code, each.code, each.name, each.country, each.time_zone, each.closed_on
