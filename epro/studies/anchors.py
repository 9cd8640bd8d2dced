"""Many participants' bookings and events, read at once."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Any, NamedTuple

from django.db.models import F

from epro.schedule.anchors import Anchors, Dated
from epro.studies.models import Booking, Occurrence


class Dates(NamedTuple):
    """Hashable, so that those who share their dates can share what is worked out from them."""

    booked: frozenset[tuple[str, date]] = frozenset()
    events: tuple[Dated, ...] = ()

    def anchors(self, enrolled_on: date, day_one: date | None, cohort: str) -> Anchors:
        return Anchors(enrolled_on, day_one, dict(self.booked), self.events, cohort)


def dates_by_participant(participants: Iterable[Any]) -> dict[int, Dates]:
    """`participants` are ids or a query. Anyone who is not in the result reads as having no dates."""
    found: dict[int, Dates] = defaultdict(Dates)
    bookings = Booking.objects.filter(participant__in=participants)
    for pk, visit, on in bookings.values_list("participant", "visit", "on"):
        if on:
            found[pk] = Dates(found[pk].booked | {(visit, on)})
    standing = Occurrence.objects.filter(participant__in=participants, cancelled_at=None)
    for each in standing.annotate(zone=F("participant__time_zone")).order_by("number"):
        pk = each.participant_id
        found[pk] = found[pk]._replace(events=(*found[pk].events, each.dated(each.zone)))
    return found
