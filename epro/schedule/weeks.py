"""Diary weeks, derived from the current anchors. An entry has a date and never a week."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta

from epro.schedule.anchors import Anchors, imagined, resolve
from epro.schedule.days import dates_between
from epro.schedule.protocol import DAY_ONE, DiaryPeriod, Protocol
from epro.schedule.superseded import before_amendment

WEEK = timedelta(days=7)
SIX_DAYS = timedelta(days=6)


@dataclass(frozen=True)
class Week:
    """Seven dates, or fewer at the ragged end of a period."""

    key: str
    label: str
    first: date
    last: date
    baseline: bool = False

    @property
    def dates(self) -> list[date]:
        return dates_between(self.first, self.last)


def diary_weeks(protocol: Protocol, instrument: str, anchors: Anchors, today: date) -> list[Week]:
    """Every week that has dates, past or future, in date order."""
    dates = anchors.dates(protocol)
    periods = [
        each for each in protocol.diaries if each.instrument == instrument and anchors.selects(protocol, each)
    ]
    weeks: list[Week] = []
    for period in periods:
        if first := resolve(period.first, dates):
            last = resolve(period.last, dates)
            if last and period.last.anchor == DAY_ONE and period.last.usual_days < 0:
                counted = _counted_back(period, first, last)
            else:
                counted = _counted_forward(period, first, last or _end_of_week(first, today), bool(last))
            ended = anchors.cancelled_from(protocol, period) or date.max
            weeks += [week for week in counted if week.first <= ended]
    if periods and anchors.day_one and protocol.uses_day_one:
        first = anchors.day_one - WEEK
        baseline = Week("baseline", "Baseline", first, first + SIX_DAYS, baseline=True)
        weeks = [week for week in weeks if not first <= week.first <= week.last <= baseline.last]
        weeks.append(baseline)
    if protocol.superseded and anchors.enrolled_on < (amended_on := protocol.superseded[-1].on):
        earlier = diary_weeks(before_amendment(protocol), instrument, anchors, today)
        weeks = keep_finished(earlier, weeks, amended_on)
    return sorted(weeks, key=lambda week: week.first)


def schedules_baseline(protocol: Protocol, instrument: str) -> bool:
    """Whether the diary is meant to be kept before Day 1. If not, its baseline week is always empty."""
    day_one = date(2000, 1, 1)
    dates = imagined(protocol, day_one - 52 * WEEK, day_one)
    starts = (resolve(each.first, dates) for each in protocol.diaries if each.instrument == instrument)
    return any(first and first < day_one for first in starts)


def keep_finished(old: list[Week], new: list[Week], on: date) -> list[Week]:
    """The old weeks up to the amendment and the new ones after it. A running week that is dropped stays."""
    keys = {week.key for week in new}
    kept = {week.key: week for week in old if week.last <= on or (week.first <= on and week.key not in keys)}
    spans = {(week.first, week.last) for week in kept.values()}
    weeks = list(kept.values())
    for week in new:
        if (week.last <= on and not week.baseline) or (week.first, week.last) in spans:
            continue
        if week.key not in kept:
            weeks.append(week)
        elif week.first > kept[week.key].last:
            weeks.append(replace(week, key=f"{week.key}@{on}", label=f"{week.label} (amended)"))
    return weeks


def _end_of_week(first: date, today: date) -> date:
    return first + WEEK * max((today - first) // WEEK, 0) + SIX_DAYS


def _counted_forward(period: DiaryPeriod, first: date, last: date, bounded: bool) -> Iterator[Week]:
    total = (last - first) // WEEK + 1
    for number in range(1, total + 1):
        start = first + WEEK * (number - 1)
        label = period.name if bounded and total == 1 else f"{period.name} {number}"
        yield Week(f"{period.key}:{number}", label, start, min(start + SIX_DAYS, last))


def _counted_back(period: DiaryPeriod, first: date, last: date) -> Iterator[Week]:
    """Screening ends on a whole week, so that its last one is the baseline."""
    total = (last - first) // WEEK + 1
    for number in range(1, total + 1):
        end = last - WEEK * (total - number)
        yield Week(f"{period.key}:{number}", f"{period.name} {number}", max(end - SIX_DAYS, first), end)
