"""A clinic's pages, report and note compare with last time. A trial's flag a late baseline."""

import re
from datetime import date

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.events import record_event
from epro.conduct.tick import tick
from epro.display.note_text import note_text
from epro.display.week_marks import shown_results
from epro.reports.content import report_content
from epro.reports.printing import page_of
from epro.schedule.protocol import Offset, Visit
from epro.schedule.templates import new_protocol
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc
from tests.support.clinic import NEW_YEAR, book, make_clinic, patient_with, scoring
from tests.support.events import trial_with_events
from tests.support.portal import text_of

pytestmark = pytest.mark.django_db
PAGE = "/studies/TEST/participants/01-001/"
# One step down on one of two items takes 12.5 from quality of life, and 3.125 from the summary.
SLIGHTLY_WORSE = scoring(50) | {"q6": 2}


def report_text(participant):
    page = page_of("participant.html", report_content(participant, timezone.now(), name=""))
    return " ".join(re.sub(r"<[^>]+>", " ", page).split())


def note_of(participant):
    return note_text(participant, shown_results(participant, timezone.now())[0]).splitlines()


@pytest.fixture
def regular():
    history = {"2026-01-05": scoring(100), "2026-01-19": scoring(50), "2026-02-02": None}
    participant = patient_with(make_clinic(), history | {"2026-02-16": SLIGHTLY_WORSE})
    tick(now=timezone.now())
    return participant


def test_the_page_compares_with_last_time(client, regular):
    client.force_login(make_staff(regular.study))
    page = text_of(client.get(PAGE))
    assert "50.0 19 Jan 2026 46.9 16 Feb 2026 3.1 points worse Less than a meaningful change" in page
    assert "50.0 (−50.0)" in page
    assert "Dashes: last time. Band: less than a meaningful change." in page
    assert "Upright line: last time." in page
    assert "baseline" not in page.lower()


def test_the_report_compares_with_last_time(regular):
    report = report_text(regular)
    assert "3.1 points worse less than a meaningful change (5 or more) was 50.0 on 19 Jan 2026" in report
    assert "37.5 (−12.5)*" in report
    assert not re.search("baseline|day 1", report, re.IGNORECASE)


def test_the_note_gives_one_form_with_its_changes(regular):
    lines = note_of(regular)
    assert lines[:3] == [
        "KCCQ-12, answered 16 Feb 2026 (at home, by link). TEST 01-001.",
        "Overall summary: 46.9 (0 to 100, higher is better). Since last time (50.0 on 19 Jan 2026): "
        "3.1 points worse, less than a meaningful change (5 or more).",
        "Physical limitation: 50 (0 to 100, higher is better). "
        "Since last time (50 on 19 Jan 2026): no change.",
    ]
    assert lines[-1] == "Answered in stand-in wording, not the validated questionnaire."


def test_the_note_passes_no_old_score_off_as_new():
    not_tried = scoring(50) | {"q1a": 6, "q1b": 6}
    history = {"2026-01-05": scoring(100), "2026-01-19": not_tried, "2026-02-02": None}
    participant = patient_with(make_clinic(), history)
    tick(now=timezone.now())
    lines = note_of(participant)
    assert lines[2].startswith("Physical limitation: no score (")
    assert "No score for 2 Feb 2026: missed." in lines


@pytest.mark.parametrize(
    ("quality_of_life", "alerts"), [({"q6": 5, "q7": 5}, []), ({"q6": 5, "q7": 4}, ["overall_low"])]
)
def test_the_template_alerts_below_25_and_not_at_it(quality_of_life, alerts):
    participant = patient_with(make_clinic())
    book(participant)
    complete_form(participant, "kccq-12", **scoring(0) | quality_of_life)
    assert [each.rule for each in participant.alerts.all()] == alerts


def test_a_late_baseline_is_flagged_wherever_it_is_shown(client):
    visits = (
        Visit(key="start", name="Start", due=Offset(), forms=("kccq-12",)),
        Visit(key="later", name="Later", due=Offset(weeks=4), forms=("kccq-12",)),
    )
    study = make_study(new_protocol(visits=visits, late_baseline_days=3), now=NEW_YEAR)
    participant = make_participant(study, now=NEW_YEAR, day_one=date(2026, 2, 2))
    complete_form(participant, "kccq-12", now=utc("2026-02-03 12:00"), **scoring(50))
    complete_form(participant, "kccq-12", **scoring(100))
    client.force_login(make_staff(study))
    page = text_of(client.get(PAGE))
    assert "50 3 Feb 2026, late baseline 100 2 Mar 2026 50 points better" in page
    assert "Dashes: baseline. It was answered after Day 1." in page
    assert "Upright line: baseline, answered after Day 1." in page
    assert "Since baseline (50 on 3 Feb 2026, late baseline): 50 points better" in page
    assert "was 50 (late baseline) on 3 Feb 2026" in report_text(participant)


def test_the_report_says_which_past_forms_an_event_cancelled():
    study = make_study(trial_with_events(), now=NEW_YEAR)
    participant = make_participant(study, now=NEW_YEAR, day_one=date(2026, 1, 26))
    by = {"actor": SYSTEM, "now": utc("2026-02-09 12:00"), "participant": participant}
    record_event(**by, event="eot", on=date(2026, 2, 9), reason="Side effects")
    assert "Not asked (an event ended this part of the schedule): 23 Feb 2026" in report_text(participant)
