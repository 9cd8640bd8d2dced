import pytest

from epro.instruments.catalogue import builtin_definition
from epro.schedule.cautions import cautions
from epro.schedule.protocol import DiaryPeriod, Event, Offset, Protocol, Repeat, Visit
from epro.schedule.templates import TEMPLATES

ENROLMENT = Offset(anchor="enrolment")
IMPLANT = Event(key="implant", name="Implant", marks="day_one")


def visit(key="v", *, day=1, anchor="day1", forms=("pgis",), **more):
    return Visit(key=key, name=key.title(), due=Offset(anchor=anchor, day=day), forms=forms, **more)


def found(protocol):
    return cautions(protocol, {each: builtin_definition(each) for each in protocol.instruments})


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        (
            {"visits": [visit()]},
            "“Closes days after” to 0, or set “Days after Day 1 for a late baseline” to 3",
        ),
        ({"visits": [visit(day=-2)]}, "until Day 2, but a form answered after Day 1 is no baseline"),
        ({"visits": [visit(days_after=29)]}, "“Closes days after” to 0."),
        ({"visits": [visit(anchor="implant")], "events": [IMPLANT]}, "stays open until Day 4"),
        ({"visits": [visit("a", day=8, forms=()), visit(anchor="a", day=-7)]}, "stays open until Day 4"),
        ({"visits": [visit(day=4)]}, "becomes the baseline. Set “Opens days before” to 2 or less"),
        (
            {"visits": [visit(day=8)], "late_baseline_days": 4},
            "opens on Day 5, so it can become the baseline",
        ),
        (
            {"visits": [visit("screening", anchor="enrolment"), visit()], "late_baseline_days": 3},
            "the baseline is the score from “Screening”",
        ),
        (
            {"repeats": [Repeat(key="r", name="Round", instrument="mlhfq", first=Offset())]},
            "“Round 1” stays open until Day 7",
        ),
        (
            {
                "diaries": [
                    DiaryPeriod(key="d", name="Week", instrument="hcmsq-v2", first=ENROLMENT, last=ENROLMENT)
                ],
                "uses_day_one": False,
            },
            "can never fire",
        ),
    ],
)
def test_a_disagreement_with_the_baseline_rule_is_named(parts, words):
    [caution] = found(Protocol(**parts))
    assert words in caution


@pytest.mark.parametrize(
    "parts",
    [
        {"visits": [visit(days_after=0)]},
        {"visits": [visit(day=-3)]},
        {"visits": [visit(day=5)]},
        {"visits": [visit(forms=())]},
        {"visits": [visit(anchor="enrolment")]},
        {"visits": [visit(), visit("week1", day=8)], "late_baseline_days": 3},
        {"visits": [visit(anchor="stay")], "events": [Event(key="stay", name="Stay")]},
    ],
)
def test_a_window_that_agrees_with_it_passes(parts):
    assert found(Protocol(**parts)) == []


def test_no_template_needs_a_caution():
    assert [each for template in TEMPLATES.values() for each in found(template.protocol)] == []
