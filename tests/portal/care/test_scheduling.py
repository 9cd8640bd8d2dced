from datetime import date

import pytest

from tests.support.builders import complete_form, make_participant
from tests.support.portal import text_of

PAGE = "/studies/TEST/participants/01-001/"


@pytest.fixture
def participant(study):
    return make_participant(study)


def day_one(participant):
    participant.refresh_from_db()
    return participant.day_one


def test_day_one_is_set_at_once_and_moved_only_with_a_reason(coordinator, participant):
    assert coordinator.post(f"{PAGE}day-1/", {"on": "2026-03-16"}).url == PAGE
    assert "Reason: This field is required" in coordinator.post(f"{PAGE}day-1/", {"on": "2026-03-17"}).text
    assert day_one(participant) == date(2026, 3, 16)
    coordinator.post(f"{PAGE}day-1/", {"on": "2026-03-17", "reason": "Clinic closed"})
    assert day_one(participant) == date(2026, 3, 17)


def test_a_warning_must_be_accepted_and_covers_only_itself(coordinator, participant):
    warned = coordinator.post(f"{PAGE}day-1/", {"on": "2026-03-04"})
    assert "could have only 2 of the 4 days" in warned.text
    accepted = {"accepted": warned.context["accepted"]}
    assert "only 3 of the 4 days" in coordinator.post(f"{PAGE}day-1/", {"on": "2026-03-05"} | accepted).text
    assert day_one(participant) is None
    coordinator.post(f"{PAGE}day-1/", {"on": "2026-03-04"} | accepted)
    assert day_one(participant) == date(2026, 3, 4)


@pytest.mark.parametrize("route", ["day-1/", "visits/week4/"])
@pytest.mark.parametrize(
    ("on", "message"), [("9999-12-31", "Check the year"), ("0001-01-01", "before enrolment")]
)
def test_a_mistyped_year_is_refused(coordinator, participant, route, on, message):
    assert message in coordinator.post(PAGE + route, {"on": on}).text


def test_a_visit_that_is_not_in_the_protocol_is_not_found(coordinator, participant):
    assert coordinator.get(f"{PAGE}visits/week99/").status_code == 404


def test_a_held_form_is_shown_beforehand_and_released_with_a_reason(coordinator, participant):
    complete_form(participant, "mlhfq")
    assert "Held Too soon after the last one. It waits until 30 Mar 2026." in text_of(coordinator.get(PAGE))
    release = f"{PAGE}forms/{participant.assessments.get(visit='week4').pk}/release/"
    assert "This field is required" in coordinator.post(release, {"reason": " "}).text
    page = coordinator.post(release, {"reason": "Away next week"}, follow=True)
    assert "27 Mar 2026 to 2 Apr 2026, 23:59 BST Upcoming Released by staff" in text_of(page)


def test_booking_a_visit_moves_its_form(coordinator, participant):
    page = text_of(coordinator.post(f"{PAGE}visits/week4/", {"on": "2026-04-10"}, follow=True))
    assert "Week 4 10 Apr 2026 Booked" in page
    assert "Week 4 MLHFQ 7 Apr 2026 to 13 Apr 2026" in page


def test_an_unscheduled_form_opens_today(coordinator, participant):
    form = {"instrument": "mlhfq", "days_open": 2, "reason": "Admitted"}
    page = coordinator.post(f"{PAGE}forms/add/", form, follow=True)
    assert "Unscheduled MLHFQ 2 Mar 2026 to 3 Mar 2026, 23:59 GMT Open" in text_of(page)
