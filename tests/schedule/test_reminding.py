from datetime import date, time

import pytest

from epro.schedule.protocol import Protocol
from epro.schedule.reminding import Timetable, after_quiet_hours
from epro.schedule.windows import diary_window, whole_days
from tests.support.builders import utc

NEVER_QUIET = {"quiet_from": time(0), "quiet_until": time(0)}


def diary(chosen=None, **settings):
    protocol = Protocol(**settings)
    window = diary_window(date(2026, 1, 5), protocol.diary_opens, protocol.diary_closes, "UTC")
    return Timetable(window, "UTC", True, protocol, chosen)


def form(last_day, chosen=None, **settings):
    window = whole_days(date(2026, 1, 5), date(2026, 1, last_day), "UTC")
    return Timetable(window, "UTC", False, Protocol(**settings), chosen)


@pytest.mark.parametrize(
    ("zone", "opens", "expected"),
    [
        ("Europe/London", date(2026, 1, 5), "2026-01-05 09:00"),
        ("Europe/London", date(2026, 3, 29), "2026-03-29 08:00"),
        ("America/Chicago", date(2026, 1, 5), "2026-01-05 15:00"),
        ("Pacific/Auckland", date(2026, 1, 5), "2026-01-04 20:00"),
    ],
)
def test_a_form_is_reminded_at_nine_local_time_on_the_day_it_opens(zone, opens, expected):
    window = whole_days(opens, date(2026, 4, 1), zone)
    assert Timetable(window, zone, False, Protocol()).opening() == utc(expected)


@pytest.mark.parametrize(
    ("closes", "remind_at", "expected"),
    [
        (time(2), time(18), "2026-01-05 18:00"),
        (time(2), time(9), "2026-01-05 17:00"),
        (time(2), time(1, 30), "2026-01-06 01:30"),
        (time(2), time(2, 30), "2026-01-05 17:00"),
        (time(21), time(21), "2026-01-05 20:00"),
        (time(21), time(23), "2026-01-05 20:00"),
    ],
)
def test_a_diary_is_reminded_inside_its_window(closes, remind_at, expected):
    assert diary(diary_closes=closes, diary_remind_at=remind_at, **NEVER_QUIET).opening() == utc(expected)


@pytest.mark.parametrize(
    ("timetable", "expected"),
    [
        (form(11, remind_at=time(6)), "2026-01-05 08:00"),
        (form(11, remind_at=time(22)), "2026-01-06 08:00"),
        (form(5, remind_at=time(22)), "2026-01-05 20:00"),
        (diary(diary_remind_at=time(1, 30)), "2026-01-05 20:00"),
        (diary(diary_opens=time(20, 30), diary_remind_at=time(23)), "2026-01-05 20:30"),
        (diary(diary_opens=time(22)), None),
    ],
)
def test_a_reminder_is_moved_out_of_quiet_hours_but_never_out_of_its_window(timetable, expected):
    assert timetable.opening() == (expected and utc(expected))


@pytest.mark.parametrize(
    ("timetable", "expected"),
    [
        (form(11), "2026-01-11 09:00"),
        (form(11, time(14)), "2026-01-11 14:00"),
        (form(11, closing_reminder_days=3), "2026-01-09 09:00"),
        (form(6, closing_reminder_days=3), "2026-01-06 09:00"),
        (form(11, closing_reminder_days=0), None),
        (form(5), None),
        (diary(), None),
        (diary(diary_remind_again_at=time(20, 30)), "2026-01-05 20:30"),
        (diary(time(20), diary_remind_again_at=time(20, 30)), None),
    ],
)
def test_the_reminder_before_closing_comes_well_after_the_first(timetable, expected):
    assert timetable.closing() == (expected and utc(expected))


@pytest.mark.parametrize(
    ("start", "end", "moment", "expected"),
    [
        (time(21), time(8), "2026-01-05 20:59", "2026-01-05 20:59"),
        (time(21), time(8), "2026-01-05 21:00", "2026-01-06 08:00"),
        (time(21), time(8), "2026-01-06 08:00", "2026-01-06 08:00"),
        (time(21), time(8), "2026-03-28 23:00", "2026-03-29 07:00"),
        (time(13), time(15), "2026-01-05 14:00", "2026-01-05 15:00"),
        (time(21), time(1, 30), "2026-10-25 01:10", "2026-10-25 01:30"),
    ],
)
def test_quiet_hours_end_by_the_local_clock(start, end, moment, expected):
    protocol = Protocol(quiet_from=start, quiet_until=end)
    assert after_quiet_hours(utc(moment), protocol, "Europe/London") == utc(expected)
