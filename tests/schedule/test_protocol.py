from datetime import date

import pytest

from epro.errors import Refused
from epro.instruments.catalogue import builtin_definition
from epro.schedule.anchors import Anchors
from epro.schedule.breaches import breaches
from epro.schedule.protocol import build_protocol
from epro.schedule.templates import explorer_hcm, maverick_hcm, mlhfq_every_four_weeks
from epro.schedule.weeks import diary_weeks


def visit(key, day, **more):
    return {"key": key, "name": key.title(), "due": {"day": day}, "forms": ["mlhfq"]} | more


def breaches_of(protocol):
    return breaches(protocol, {each: builtin_definition(each) for each in protocol.instruments})


@pytest.mark.parametrize("template", [mlhfq_every_four_weeks, explorer_hcm, maverick_hcm])
def test_the_templates_break_no_rule(template):
    assert breaches_of(template()) == []


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"visits": [visit("a", 0)]}, "visits.0.due.day: there is no day 0"),
        ({"visits": [visit("a", 1), visit("a", 29)]}, "already in use"),
        ({"visits": [visit("a", 1, due={"anchor": "b"})]}, "an earlier visit"),
        ({"diary_opens": "20:00", "diary_closes": "21:00"}, "at least 3 hours"),
        ({"repeats": [{"key": "r", "name": "R", "instrument": "mlhfq", "window_days": 29}]}, "still be open"),
    ],
)
def test_a_malformed_protocol_is_refused_with_the_cause(document, message):
    with pytest.raises(Refused, match=message):
        build_protocol(document)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"visits": [visit("a", 1), visit("b", 28)]}, "“B” is 27 days after “A”"),
        ({"repeats": [{"key": "r", "name": "R", "instrument": "mlhfq", "every_days": 14}]}, "every 14 days"),
        ({"visits": [visit("a", 1)], "least_gap_days": {"mlhfq": 20}}, "under 21 days"),
        ({"visits": [visit("a", 1, forms=["hcmsq-v2"])]}, "is a daily diary"),
        ({"visits": [visit("a", 1)], "thresholds": {"mlhfq": {"sob": 2}}}, "no score “sob”"),
    ],
)
def test_a_breach_of_an_instruments_rules_is_explained(document, message):
    [breach] = breaches_of(build_protocol(document))
    assert message in breach


def test_a_declared_reason_lifts_the_spacing_for_that_pair_alone():
    visits = [visit("a", 1), visit("b", 8, spacing_reason="Retest"), visit("c", 36)]
    assert breaches_of(build_protocol({"visits": visits})) == []
    assert len(breaches_of(build_protocol({"visits": [*visits, visit("d", 40)]}))) == 1


def weeks(anchors, today):
    found = diary_weeks(explorer_hcm(), "hcmsq-v2", anchors, today)
    return [(week.label, f"{week.first:%d %b}", f"{week.last:%d %b}") for week in found]


def test_screening_weeks_count_from_enrolment_until_day_one_is_known():
    assert weeks(Anchors(date(2027, 1, 1)), date(2027, 1, 8)) == [
        ("Screening week 1", "01 Jan", "07 Jan"),
        ("Screening week 2", "08 Jan", "14 Jan"),
    ]


def test_weeks_follow_day_one_and_the_booked_visits():
    found = weeks(
        Anchors(date(2027, 1, 1), date(2027, 1, 11), {"week14": date(2027, 4, 22)}), date(2027, 1, 8)
    )
    assert found[:3] == [
        ("Screening week 1", "01 Jan", "03 Jan"),
        ("Baseline", "04 Jan", "10 Jan"),
        ("Week 1", "11 Jan", "17 Jan"),
    ]
    assert found[7:10] == [
        ("Week 6", "15 Feb", "21 Feb"),
        ("Week 10", "15 Mar", "21 Mar"),
        ("Week 14", "15 Apr", "21 Apr"),
    ]


def test_baseline_is_seven_calendar_days_even_after_a_short_screening():
    assert weeks(Anchors(date(2027, 1, 8), date(2027, 1, 11)), date(2027, 1, 8))[0] == (
        "Baseline",
        "04 Jan",
        "10 Jan",
    )
