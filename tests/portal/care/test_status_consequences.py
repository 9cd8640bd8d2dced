"""What the status and event pages say beforehand about Day 1, events and later answers."""

from datetime import date

import pytest

from epro.audit.actors import SYSTEM
from epro.conduct.course.unreached import unreached_warnings
from epro.conduct.events import record_event
from epro.conduct.participation import warnings_for_change, warnings_for_correction
from tests.support.builders import complete_form, make_participant, make_study, utc
from tests.support.course import START, change, diarist, march
from tests.support.events import trial_with_events
from tests.support.portal import text_of

pytestmark = pytest.mark.django_db
PAGE = "/studies/TEST/participants/01-001/"


@pytest.fixture
def study():
    return make_study(trial_with_events())


def test_an_ending_warns_of_a_day_one_that_will_never_come(coordinator, study):
    person = make_participant(study, day_one=march(20))
    sent = {"status": "died", "on": "2026-03-02", "reason": "Told"}
    page = coordinator.post(f"{PAGE}participation/", sent)
    assert "Dated after this ending: Day 1 on 20 Mar 2026." in text_of(page)
    # These are the warnings that fail an API call.
    assert warnings_for_change(person, "died", march(2)) == []


def test_correcting_an_ending_says_what_it_moves_past(study):
    person = make_participant(study, day_one=march(5))
    lost = change(person, "lost", 4)
    assert unreached_warnings(person, "lost", march(3), correcting=lost) == []
    assert unreached_warnings(person, "died", march(8)) == []
    assert (
        "count this again: Day 1 on 5 Mar" in unreached_warnings(person, "lost", march(5), correcting=lost)[0]
    )


def test_the_status_page_leads_to_the_event(coordinator, study):
    person = make_participant(study, day_one=march(2))
    page = coordinator.get(f"{PAGE}participation/?to=off_treatment")
    assert "Only the event “End of treatment” brings its visits" in text_of(page)
    assert "Record “End of treatment” instead" in text_of(page)

    record_event(actor=SYSTEM, now=START, participant=person, event="eot", on=march(2))
    for query in ("?to=active", ""):
        page = text_of(coordinator.get(f"{PAGE}participation/{query}"))
        assert "that it cancelled stay cancelled" in page
        assert "Cancel “End of treatment” instead" in page
        assert "go on as before" not in page


def test_the_event_page_promises_no_status_to_someone_who_has_left(coordinator, study):
    person = make_participant(study, day_one=march(2))
    assert "They are off treatment from" in text_of(coordinator.get(f"{PAGE}events/new/eot/"))
    change(person, "died", 2, now=START)
    page = text_of(coordinator.get(f"{PAGE}events/new/eot/"))
    assert "Their status stays “Died”. Their participation ended on 2 Mar 2026," in page
    assert "They are off treatment" not in page


def test_an_earlier_date_of_death_counts_the_forms_after_it():
    person = diarist()
    for day in (3, 5, 6):
        complete_form(person, "hcmsq-v2", now=utc(f"2026-03-0{day} 18:00"), every=1)
    [warning] = warnings_for_correction(change(person, "died", 6), "died", date(2026, 3, 3))
    assert warning.startswith("They answered 2 forms after this date, from 5 Mar 2026 to 6 Mar 2026.")
    assert "Void, or Refile" in warning
