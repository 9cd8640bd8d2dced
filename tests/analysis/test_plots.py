import re
from xml.etree import ElementTree

import pytest

from epro.analysis.plots import panels_of
from epro.analysis.plots.axes import number_axis
from epro.analysis.plots.lettering import wrapped
from epro.analysis.plots.looks import LOOKS
from tests.support.findings import MARKUP, NAMES, plot, plots, trace


def parsed(drawn):
    return [ElementTree.fromstring(panel.svg()) for panel in panels_of(drawn)]


def texts(svg):
    return [each.text for each in svg.findall("{*}text")]


def numbers(svg, name):
    steps = " ".join(each.get("d") for each in svg.findall(f"{{*}}path[@class='{name}']"))
    return [float(each) for each in re.findall(r"-?[\d.]+", steps)]


@pytest.mark.parametrize("drawn", plots()[:-1], ids=lambda drawn: drawn.kind)
def test_each_kind_names_every_n_and_keeps_its_words_inside_as_text(drawn):
    svgs = parsed(drawn)
    assert sum("(n = " in text for svg in svgs for text in texts(svg)) == len(drawn.traces)
    assert {each.tag.split("}")[1] for svg in svgs for each in svg} == {"title", "path", "text"}
    for panel in panels_of(drawn):
        assert all(0 <= each.x <= panel.width and 0 < each.y < panel.height for each in panel.labels)


def test_twenty_groups_become_panels_on_one_scale_whose_groups_differ_without_colour():
    panels = parsed(plots()[3])
    assert [sum("(n = " in text for text in texts(svg)) for svg in panels] == [7, 7, 6]
    assert all({"−20", "40"} <= set(texts(svg)) for svg in panels)
    assert {f"{MARKUP} (n = 30)", f"{NAMES[0]} (n = 30)"} <= set(texts(panels[0]))
    assert len({(look.shape, look.filled) for look in LOOKS}) == len(LOOKS)


def test_bars_are_as_tall_as_their_values():
    (svg,) = parsed(plot("bars", [trace("All", ["a", "b", "c"], [10, 5, -10])]))
    # The plot is 130 points tall, from -10 to 10, and y runs downwards.
    assert numbers(svg, "bar")[3::5] == [-65, -32.5, 65]


def test_a_cumulative_curve_holds_each_value_until_the_next():
    (svg,) = parsed(plot("steps", [trace("All", [-4.0, 6.0], [0.2, 1])], y_range=(0, 1)))
    xs, ys = numbers(svg, "line")[-10::2], numbers(svg, "line")[-9::2]
    assert xs[0] == xs[1] < xs[2] == xs[3] < xs[4]
    assert [ys[0] - y for y in ys] == [0, 26, 26, 130, 130]


def test_many_long_names_are_spread_over_panels_that_fit_a_page():
    names = [f"Item number {number}" for number in range(100)]
    panels = panels_of(plot("points", [trace("All", names, [1] * 100)]))
    assert [each.text for panel in panels for each in panel.labels if "Item" in each.text] == names
    assert max(panel.height for panel in panels) < 600


def test_nothing_is_drawn_without_data_and_an_empty_group_says_so():
    assert panels_of(plots()[-1]) == panels_of(plot("lines", [])) == []
    assert "Nobody (n = 0, nothing to plot)" in texts(parsed(plots()[4])[0])


@pytest.mark.parametrize(
    ("values", "ticks"),
    [
        ([0, 3], "0 1 2 3"),
        ([5, 5], "4 5 6"),
        ([-0.13, 0.3], "−0.2 −0.1 0.0 0.1 0.2 0.3"),
        ([0, 105], "0 20 40 60 80 100 120"),
    ],
)
def test_an_axis_has_round_ticks(values, ticks):
    assert [text for _, text in number_axis(values).ticks] == ticks.split()


def test_a_name_is_wrapped_by_the_width_of_its_letters_and_its_n_stays_whole():
    assert wrapped("東京大学医学部附属病院", 35, 3) == ["東京大学医", "学部附属病", "院"]
    assert wrapped("Social model (n = 10)", 60, 2) == ["Social model", "(n = 10)"]


def test_one_very_wide_interval_runs_off_the_axis_and_does_not_flatten_the_rest():
    means = trace("All", ["a", "b", "c"], [2, 4, 3], low=[1, 3, -500], high=[3, 5, 500])
    (svg,) = parsed(plot("points", [means]))
    assert [text for text in texts(svg) if text.lstrip("−").isdigit()] == ["1", "2", "3", "4", "5"]
