from datetime import date

import pytest

from epro.errors import Refused
from epro.instruments.catalogue import builtin_definition
from epro.schedule.anchors import Anchors
from epro.schedule.breaches import breaches
from epro.schedule.editing import new_key, with_part, with_values, without_part
from epro.schedule.protocol import DiaryPeriod, Offset, Protocol, Visit, build_protocol
from epro.schedule.superseded import succeeding
from epro.schedule.weeks import diary_weeks


def visit(key, day, anchor="day1"):
    return Visit(key=key, name=key.title(), due=Offset(anchor=anchor, day=day))


def test_visits_are_kept_in_date_order_but_after_their_anchors():
    protocol = Protocol()
    for each in [
        visit("late", 85),
        visit("early", 29),
        visit("call", -3, "late"),
        visit("in", 5, "enrolment"),
    ]:
        protocol = with_part(protocol, "visits", each)
    assert [each.key for each in protocol.visits] == ["in", "early", "late", "call"]
    with pytest.raises(Refused, match="cannot count from each other"):
        with_part(protocol, "visits", visit("late", 2, "call"))
    with pytest.raises(Refused, match="counts from this visit first: Call"):
        without_part(protocol, "visits", "late")


@pytest.mark.parametrize(
    ("name", "key"), [("Week 4", "week_4_2"), ("Day1", "day1_2"), ("6 months", "n6_months"), ("随访", "n")]
)
def test_any_name_gives_a_free_key(name, key):
    assert new_key(name, {"week_4"}) == key


@pytest.mark.parametrize(
    ("rule", "why"),
    [
        ({"kind": "answer", "item": "q99", "at_least": 1}, "no item “q99”"),
        ({"kind": "answer", "item": "q1", "at_least": 6}, "no answer 6 to q1"),
        ({"kind": "score", "score": "total", "at_least": 106}, "from 0 to 105"),
        ({"kind": "score", "score": "total", "weekly": True, "at_least": 1}, "no weekly score"),
        ({"kind": "change", "score": "total", "than": "last", "worse_by": 105, "inclusive": False}, "to 105"),
    ],
)
def test_an_alert_that_could_never_fire_is_a_breach(rule, why):
    protocol = build_protocol({"alerts": {"mlhfq": [{"key": "a", "label": "A", **rule}]}})
    [breach] = breaches(protocol, {"mlhfq": builtin_definition("mlhfq")})
    assert why in breach


def diary(first, last):
    period = DiaryPeriod(key="d", name="Week", instrument="x", first=Offset(day=first), last=Offset(day=last))
    return Protocol(diaries=(period,))


def weeks(protocol, enrolled_on=date(2026, 3, 1)):
    found = diary_weeks(protocol, "x", Anchors(enrolled_on, enrolled_on), date(2026, 3, 10))
    return [(week.label, week.first.day, week.last.day) for week in found if not week.baseline]


def test_finished_weeks_outlast_each_amendment_and_newcomers_never_have_them():
    shifted = succeeding(diary(1, 21), diary(3, 23), date(2026, 3, 8))
    assert weeks(shifted) == [("Week 1", 1, 7), ("Week 2", 10, 16), ("Week 3", 17, 23)]
    assert weeks(shifted, date(2026, 3, 8))[0] == ("Week 1", 10, 16)
    dropped = succeeding(shifted, with_values(shifted, diaries=()), date(2026, 3, 12))
    assert weeks(dropped) == [("Week 1", 1, 7), ("Week 2", 10, 16)]


def test_a_finished_week_that_is_asked_again_is_told_apart():
    moved = succeeding(diary(1, 7), diary(15, 21), date(2026, 3, 9))
    assert weeks(moved) == [("Week", 1, 7), ("Week (amended)", 15, 21)]
