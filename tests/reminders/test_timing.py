from datetime import date, time

import pytest

from epro.reminders.timing import reminder_time
from epro.responses.models import Assessment
from epro.schedule.protocol import Protocol
from epro.schedule.windows import diary_window, whole_days
from tests.support.builders import utc


def assessment(kind, window, zone):
    return Assessment(kind=kind, time_zone=zone, opens_at=window.opens_at, closes_at=window.closes_at)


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
    form = assessment("visit", whole_days(opens, date(2026, 4, 1), zone), zone)
    assert reminder_time(form, Protocol()) == utc(expected)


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
    day = assessment("diary", diary_window(date(2026, 1, 5), time(17), closes, "UTC"), "UTC")
    assert reminder_time(day, Protocol(diary_remind_at=remind_at)) == utc(expected)
