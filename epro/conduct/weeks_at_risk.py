"""Diary weeks that can still be scored, but only just."""

from collections.abc import Collection
from datetime import UTC, date, datetime, timedelta
from functools import cache
from typing import Any, NamedTuple

from django.db.models import Count, Func, IntegerField, Min, Q, Sum, Value

from epro.responses.assessments.missed import answerable
from epro.responses.models import Assessment
from epro.schedule.days import dates_between, local_date
from epro.schedule.weeks import SIX_DAYS, Week, diary_weeks
from epro.schedule.windows import ONE_DAY
from epro.studies.anchors import Dates, dates_by_participant
from epro.studies.models import Participant, Site, Study
from epro.studies.questionnaires import definitions_of

SPARE_DAYS = 1
# A running week lies this close to today's date in UTC, in every time zone.
_REACH = timedelta(days=8)


class _DaysBetween(Func):
    """The first date less the second. Django's own subtraction gives a duration, which cannot be shifted."""

    template, arg_joiner, output_field = "(%(expressions)s)", " - ", IntegerField()

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        template = "CAST(julianday(%(expressions)s) AS INTEGER)"
        return self.as_sql(compiler, connection, template=template, arg_joiner=") - julianday(", **context)


class WeekAtRisk(NamedTuple):
    participant_id: int
    instrument: str
    week: Week
    needed: int
    left: int
    # The day that can be answered at this moment, if there is one.
    open_assessment_id: int | None

    @property
    def words(self) -> str:
        days = "1 day" if self.left == 1 else f"{self.left} days"
        return f"needs {self.needed} more of the {days} left"


def weeks_at_risk(study: Study, sites: Collection[Site], now: datetime) -> list[WeekAtRisk]:
    """The tightest first. The database gives one row for each diary that has had a gap in the last six days.

    Weeks are derived from anchors, which SQL does not know, so each row carries its days as bits.
    """
    protocol, definitions = study.protocol, definitions_of(study)
    if not protocol.diaries:
        return []
    middle = now.astimezone(UTC).date()
    bits = {on: 1 << place for place, on in enumerate(dates_between(middle - _REACH, middle + _REACH))}
    days = Assessment.objects.filter(
        kind=Assessment.Kind.DIARY,
        due_on__range=(min(bits), max(bits)),
        participant__site__in=sites,
        participant__status__in=Participant.ANSWERING,
    )
    bit = Value(1).bitleftshift(_DaysBetween("due_on", Value(min(bits))))
    completed, coming = Q(status=Assessment.Status.COMPLETED), answerable(now)
    anchors = (
        "participant__enrolled_on",
        "participant__day_one",
        "participant__time_zone",
        "participant__cohort",
    )
    diaries = (
        days.filter(completed | coming)
        .values_list("participant", "instrument", *anchors)
        .annotate(
            done=Sum(bit, filter=completed, default=0),
            left=Sum(bit, filter=coming),
            open_id=Min("pk", filter=coming & Q(opens_at__lte=now)),
        )
        .alias(streak=Count("pk", filter=completed & Q(closes_at__gt=now - SIX_DAYS, closes_at__lte=now)))
        .filter(left__gt=0, streak__lt=SIX_DAYS.days)
    )
    dated = dates_by_participant(days.filter(coming).values("participant"))

    @cache
    def running(
        instrument: str,
        enrolled_on: date,
        day_one: date | None,
        zone: str,
        cohort: str,
        dates: Dates,
    ) -> list[tuple[Week, int]]:
        today = local_date(now, zone)
        weeks = diary_weeks(protocol, instrument, dates.anchors(enrolled_on, day_one, cohort), today)
        # Yesterday's entry may be open until after midnight.
        begun = [week for week in weeks if week.first <= today <= week.last + ONE_DAY]
        return [(week, sum(bits[on] for on in week.dates)) for week in begun]

    found = []
    least_days = {instrument: each.least_days for instrument, each in definitions.items()}
    for participant, instrument, enrolled_on, day_one, zone, cohort, done, left, open_id in diaries:
        for week, its_days in running(instrument, enrolled_on, day_one, zone, cohort, dated[participant]):
            needed = least_days[instrument] - (done & its_days).bit_count()
            remaining = (left & its_days).bit_count()
            if 0 < needed <= remaining <= needed + SPARE_DAYS:
                found.append(WeekAtRisk(participant, instrument, week, needed, remaining, open_id))
    return sorted(found, key=lambda each: (each.left - each.needed, each.week.last, each.participant_id))
