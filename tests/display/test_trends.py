import re
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from xml.etree import ElementTree

import pytest

from epro.display.trends import trend_key, trend_svg


def drawn(series, title="Total", **options):
    return ElementTree.fromstring(trend_svg(series, title=title, **options))


def texts(picture):
    return [each.text for each in picture.findall(".//{*}text")]


def steps(picture, name):
    return picture.find(f"*[@class='{name}']").get("d")


def markers(picture, name):
    return [(float(x), float(y)) for x, y in re.findall(r"M([\d.]+) ([\d.]+)", steps(picture, name))]


def test_the_scale_is_the_whole_range_and_says_which_way_is_better(make_series):
    assert {"0", "105", "0 to 105, lower is better"} <= set(texts(drawn(make_series(50, 52))))


@pytest.mark.parametrize(
    ("size", "ticks"),
    [
        ((7.0, 1.8), ["0", "105", "20", "40", "60", "80"]),
        ((7.0, 1.0), ["0", "105", "50"]),
        ((7.0, 0.5), ["0", "105"]),
    ],
)
def test_a_lower_chart_has_fewer_ticks_between_its_ends(make_series, size, ticks):
    assert [text for text in texts(drawn(make_series(), size=size)) if text.isdigit()] == ticks


def test_the_key_explains_only_what_is_drawn(make_series):
    plain = "Dashes: baseline. Band: less than a meaningful change."
    assert trend_key([make_series(50, 40)]) == plain
    assert trend_key([make_series(50, 40), make_series(50, None)]) == f"{plain} Cross: no score."
    assert trend_key([make_series(50, {"value": 40, "imputed": True})]) == f"{plain} Diamond: imputed."


def test_points_are_spaced_by_date_not_by_visit(make_series):
    picture = drawn(make_series(50, 40, {"value": 30, "on": date(2026, 2, 2)}))
    first, second, third = (x for x, _ in markers(picture, "score"))
    assert third - second == pytest.approx(3 * (second - first), abs=0.05)


def test_charts_given_the_same_dates_put_a_date_in_the_same_place(make_series):
    dates = (date(2026, 1, 1), date(2026, 6, 1))
    short, long = (drawn(make_series(*values), dates=dates) for values in ([50, 40], [50, 40, 30, 20]))
    assert markers(short, "score") == markers(long, "score")[:2]


def test_the_band_reaches_one_threshold_either_side_of_baseline(make_series):
    picture = drawn(make_series(50, 55, 45))
    ((_, edge),), height = markers(picture, "band"), float(re.search(r"v([\d.]+)", steps(picture, "band"))[1])
    _, (_, top), (_, bottom) = markers(picture, "score")
    assert [edge, edge + height] == pytest.approx([top, bottom], abs=0.02)


def test_the_line_breaks_at_a_gap(make_series):
    picture = drawn(make_series(50, 45, {"value": None, "why_empty": "missed: too ill"}, 30, 25))
    assert "× 19 Jan 2026: missed: too ill" in texts(picture)
    assert re.findall("[ML]", steps(picture, "trend")) == ["M", "L", "M", "L"]
    assert len(markers(picture, "gaps")) == 1


def test_imputed_and_provisional_points_have_shapes_of_their_own(make_series):
    picture = drawn(make_series(50, {"value": 45, "imputed": True}, {"value": 40, "provisional": True}))
    names = ["score", "imputed", "provisional"]
    assert [len(markers(picture, name)) for name in names] == [1, 1, 1]
    assert len({steps(picture, name).partition("m")[2] for name in names}) == 3


@pytest.mark.parametrize("values", [[], [None, None]])
def test_a_chart_with_no_score_says_so(make_series, values):
    assert "No score yet" in texts(drawn(make_series(*values)))


def test_the_title_stays_text_and_no_style_is_inline(make_series):
    title = r"$\frac{$ <script>&Ω عربي"
    picture = drawn(make_series(50, 40), title=title)
    assert picture.find("{*}title").text == title
    assert (
        not picture.findall(".//{*}script") + picture.findall(".//{*}style") + picture.findall(".//*[@style]")
    )


def test_charts_drawn_at_once_match_those_drawn_in_turn(make_series):
    def draw(value):
        return trend_svg(make_series(50, value), title="Total")

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(draw, range(4))) == [draw(value) for value in range(4)]
