"""Offsets in words, details, entry rules, and what events and cohorts do to order and size."""

import pytest

from epro.errors import Refused
from epro.imports.enrolment_rows import COLUMNS
from epro.schedule.details import RESERVED, Detail
from epro.schedule.editing import build, with_part, with_values, without_part
from epro.schedule.entry_rules import EntryRule
from epro.schedule.offset_words import offset_in_words
from epro.schedule.protocol import DiaryPeriod, Offset, Protocol
from epro.schedule.size import excesses, forms_planned
from epro.schedule.templates import TEMPLATES
from epro.tables.columns import heading_key
from tests.support.events import trial_with_events


@pytest.mark.parametrize(
    ("offset", "words"),
    [
        (Offset(day=29), "Day 29"),
        (Offset(anchor="week4", day=-7), "Day −7 from “Week 4”"),
        (Offset(weeks=1), "1 week after Day 1"),
        (Offset(anchor="enrolment", months=-2, day=-1), "2 months and 1 day before enrolment"),
        (Offset(weeks=6, day=-1), "6 weeks after Day 1, less 1 day"),
        (Offset(anchor="eot", day=8), "7 days after the event “End of treatment”"),
    ],
)
def test_an_offset_is_put_in_words(offset, words):
    assert offset_in_words(trial_with_events(), offset) == words


@pytest.mark.parametrize(
    ("values", "why"),
    [
        ({"kind": "number", "identifying": True, "stratum": True}, "cannot be identifying"),
        ({"kind": "choice"}, "needs a list of choices"),
        ({"kind": "number", "choices": ["1"]}, "can have no choices"),
        ({"kind": "choice", "choices": ["x" * 61]}, "1 to 60 characters"),
        ({"kind": "choice", "choices": ["Class I", "class  i"]}, "a choice twice"),
    ],
)
def test_an_unsound_detail_is_refused(values, why):
    with pytest.raises(Refused, match=why):
        build(Detail, {"key": "a", "name": "A"} | values)


def test_no_detail_can_take_a_column_of_the_enrolment_sheet():
    assert {heading_key(each) for column in COLUMNS for each in (column.name, *column.aliases)} <= RESERVED


@pytest.mark.parametrize(
    ("limits", "why"),
    [
        ({}, "one limit or both"),
        ({"at_least": 5, "at_most": 4}, "below its lower"),
        ({"at_least": 6.5}, "whole"),
        ({"at_least": 8}, "up to 7"),
    ],
)
def test_an_unsound_entry_rule_is_refused(limits, why):
    with pytest.raises(Refused, match=why):
        build(EntryRule, {"instrument": "hcmsq-v2"} | limits)


def test_an_events_visits_follow_those_from_day_one():
    protocol = trial_with_events()
    shuffled = with_values(protocol, visits=protocol.visits[::-1])
    assert with_part(shuffled, "visits", protocol.visits[0]) == protocol


def test_each_templates_visits_are_in_the_editors_order():
    for protocol in (each.protocol for each in TEMPLATES.values() if each.protocol.visits):
        assert with_part(protocol, "visits", protocol.visits[0]) == protocol


def test_a_spared_key_stays_while_a_visit_or_its_diary_week_has_it():
    protocol = TEMPLATES["explorer-hcm"].protocol
    protocol = with_part(protocol, "events", protocol.events[0].model_copy(update={"spares": ("week38",)}))
    without_diary = without_part(protocol, "diaries", "week38")
    assert without_diary.events[0].spares == ("week38",)
    assert without_part(without_diary, "visits", "week38").events[0].spares == ()


def test_size_counts_occurrences_waiting_diaries_and_the_fullest_cohort():
    def diary(key, last, cohort):
        return DiaryPeriod(key=key, name=key, instrument="x", first=Offset(), last=last, cohorts=(cohort,))

    # Six single forms, one of them for Extension, and one at each of 40 stays.
    assert forms_planned(trial_with_events()) == 46
    diaries = [diary("a", Offset(anchor="eot"), "Main"), diary("b", Offset(day=100), "Extension")]
    assert forms_planned(trial_with_events(diaries=diaries)) == 45 + 366
    [excess] = excesses(Protocol(cohorts=[f"Cohort {n}" for n in range(51)]))
    assert "at most 50 cohorts" in excess
