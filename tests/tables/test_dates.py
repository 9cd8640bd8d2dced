from datetime import date

import pytest

from epro.errors import Refused
from epro.tables.dates import AmbiguousDate, read_dates


def read(*cells, order=None):
    return list(read_dates({cell: f"Row {number}" for number, cell in enumerate(cells, 2)}, order).values())


@pytest.mark.parametrize(
    "cell",
    [
        "2026-03-04",
        " 2026/3/4 ",
        "20260304",
        "2026-03-04T23:30:00-05:00",
        "2026-03-04T00:00:00.000Z",
        "2026-03-04 6:30 PM",
        "4 Mar 2026",
        "04-Mar-26",
        "04MAR2026",
        "04MAR2026:18:30:00",
        "March 4, 2026",
        "Wednesday, 4th of March 2026",
    ],
)
def test_spellings_that_show_their_order_need_no_help(cell):
    assert read(cell) == read(cell, order="mdy") == [date(2026, 3, 4)]


def test_a_later_date_or_a_stated_order_settles_the_column():
    assert read("03/04/2026", "13.04.2026") == [date(2026, 4, 3), date(2026, 4, 13)]
    assert read("3/4/26", "3/14/26") == [date(2026, 3, 4), date(2026, 3, 14)]
    assert read("03/04/2026", order="dmy") == [date(2026, 4, 3)]
    assert read("26-03-14", order="ymd") == [date(2026, 3, 14)]
    assert read("04/04/2026") == [date(2026, 4, 4)]


def test_an_unsettled_order_is_never_guessed():
    with pytest.raises(AmbiguousDate, match=r"Row 3: '03/04/2026' .* 4 Mar 2026 or 3 Apr 2026"):
        read("2026-04-02", "03/04/2026")
    with pytest.raises(AmbiguousDate, match="14 Mar 2026"):
        read("26/03/14")


def test_orders_cannot_be_mixed():
    with pytest.raises(Refused, match="Row 3: '04/14/2026' is not a dmy date, and '13/04/2026' above it is"):
        read("13/04/2026", "04/14/2026")
    with pytest.raises(Refused, match="the order was given as mdy"):
        read("13/04/2026", order="mdy")


@pytest.mark.parametrize("cell", ["2026-02-30", "March 2026", "soon", "4 Mar 226", "", "NA"])
def test_what_is_no_date_is_refused(cell):
    with pytest.raises(Refused, match=r"Row 2: .*(not a date|missing)"):
        read(cell)


def test_a_spreadsheets_day_number_is_named_as_such():
    with pytest.raises(Refused, match="'46085' is a day number"):
        read("46085")
