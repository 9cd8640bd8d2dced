import pytest

from epro.instruments.catalogue import builtin_definition
from epro.instruments.marks import Mark, UnclearMark, read_mark


def read(instrument, key, typed, *, may_decline=False, **changes):
    definition = builtin_definition(instrument).model_copy(update=changes)
    return read_mark(
        definition, definition.item(key), typed, may_decline=may_decline, draw=lambda item, codes: codes[1]
    )


@pytest.mark.parametrize(
    ("instrument", "key", "typed", "mark"),
    [
        ("mlhfq", "q1", " 0 ", Mark(value=0)),
        ("mlhfq", "q1", "", Mark("blank")),
        ("mlhfq", "q1", "N", Mark(value=0, reading="not_applying")),
        ("mlhfq", "q1", "2+3", Mark("blank", reading="several_marks", marks="2,3")),
        ("mlhfq", "q1", "7!", Mark("blank", reading="out_of_range", marks="7")),
        ("mlhfq", "q1", "4!", Mark(value=4)),
        ("actg-qol", "q2", "3 + 2", Mark(value=3, reading="drawn", marks="2,3")),
        ("actg-qol", "q2", "2+4", Mark("blank", reading="several_marks", marks="2,4")),
        ("actg-qol", "q2", "2+3+4", Mark("blank", reading="several_marks", marks="2,3,4")),
        ("actg-qol", "thermometer", "100", Mark(value=100)),
        ("actg-qol", "thermometer", "110!", Mark("blank", reading="out_of_range", marks="110")),
        ("actg-qol", "thermometer", "70+71", Mark("blank", reading="several_marks", marks="70,71")),
    ],
)
def test_what_an_entry_stands_for(instrument, key, typed, mark):
    assert read(instrument, key, typed) == mark


@pytest.mark.parametrize(
    ("key", "typed", "message"),
    [
        ("q1", "0", "takes 1, 2 or 3, not 0. Check the paper"),
        ("q1", "2,3", "plus sign"),
        ("q1", "2,3!", "plus sign"),
        ("q1", "²", "Type 1, 2 or 3"),
        ("q1", "2+2", "each mark once"),
        ("q1", "3+4", "each mark once"),
        ("q1", "2+", "each mark once"),
        ("q1", "n", "not applying"),
        ("q1", "d", "declined"),
        ("q1", "1" * 41, "at most 40"),
        ("thermometer", "72,5", "whole number from 0 to 100"),
    ],
)
def test_an_unclear_entry_is_sent_back(key, typed, message):
    with pytest.raises(UnclearMark, match=message):
        read("actg-qol", key, typed)


def test_declining_where_it_is_allowed():
    assert read("mlhfq", "q10", "d", may_decline=True) == Mark("declined")


def test_an_option_off_the_scale_is_no_neighbour():
    assert read("hcmsq-v2", "q2", "5+9", paper_double_marks="draw_if_adjacent").reading == "several_marks"
