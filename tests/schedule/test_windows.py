from datetime import UTC, date, datetime, time, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from epro.errors import Refused
from epro.schedule.days import date_of_day, dates_between, local_date, study_day, time_zones
from epro.schedule.protocol import build_protocol
from epro.schedule.windows import diary_window, whole_days
from tests.support.builders import utc

YEAR = dates_between(date(2027, 1, 1), date(2027, 12, 31))
HALF_HOURS = st.builds(time, st.integers(0, 23), st.sampled_from([0, 30]))
SMALL_HOURS = st.builds(time, st.integers(0, 3), st.sampled_from([0, 30]))


def clock_changes(zone):
    offsets = [(on, datetime.combine(on, time(12), ZoneInfo(zone)).utcoffset()) for on in YEAR]
    return [on for (_, before), (on, after) in pairwise(offsets) if before != after]


CHANGES = [(zone, on) for zone in time_zones() for on in clock_changes(zone)]


def assert_one_window_a_day(zone, around, opens, closes):
    days = dates_between(around - timedelta(days=2), around + timedelta(days=2))
    windows = [diary_window(on, opens, closes, zone) for on in days]
    for on, window in zip(days, windows, strict=True):
        assert window.closes_at - window.opens_at >= timedelta(hours=1), (zone, on)
    for earlier, later in pairwise(windows):
        assert earlier.closes_at <= later.opens_at, (zone, around)
        if opens == closes:
            assert earlier.closes_at == later.opens_at, (zone, around)


@pytest.mark.parametrize(
    ("opens", "closes"), [(time(17), time(2)), (time(0), time(0)), (time(3), time(2, 30))]
)
def test_no_diary_day_is_lost_or_doubled_at_any_clock_change_in_any_zone(opens, closes):
    assert len(CHANGES) > 200
    for zone, on in CHANGES:
        assert_one_window_a_day(zone, on, opens, closes)
        assert local_date(diary_window(on, opens, closes, zone).opens_at, zone) == on


@settings(max_examples=500)
@given(st.sampled_from(CHANGES), HALF_HOURS | SMALL_HOURS, HALF_HOURS | SMALL_HOURS)
def test_no_diary_day_is_lost_or_doubled_whatever_hours_a_study_chooses(change, opens, closes):
    try:
        build_protocol({"diary_opens": opens, "diary_closes": closes})
    except Refused:
        assume(False)
    assert_one_window_a_day(*change, opens, closes)


@given(st.sampled_from(CHANGES), st.integers(-48 * 60, 48 * 60))
def test_every_moment_falls_in_the_whole_day_of_its_local_date(change, minutes):
    zone, on = change
    moment = datetime.combine(on, time(0), UTC) + timedelta(minutes=minutes)
    window = whole_days(local_date(moment, zone), local_date(moment, zone), zone)
    assert window.opens_at <= moment < window.closes_at


def test_the_evening_before_the_clocks_go_forward_is_an_hour_shorter():
    window = diary_window(date(2027, 3, 27), time(17), time(2), "Europe/London")
    assert (window.opens_at, window.closes_at) == (utc("2027-03-27 17:00"), utc("2027-03-28 01:00"))


def test_there_is_no_day_zero():
    day_one = date(2027, 3, 1)
    assert [date_of_day(day_one, day).day for day in (-1, 1, 2)] == [28, 1, 2]
    assert [study_day(day_one, day_one + timedelta(days=n)) for n in (-1, 0, 1)] == [-1, 1, 2]
