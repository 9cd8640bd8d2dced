import re

import pytest
from django.utils import timezone

from epro.conduct.windows import advance_windows
from epro.responses.assessments.completion import Tally, missing_answers
from epro.responses.entry.answering import save_answers
from epro.responses.models import Answer, Response
from epro.studies.models import Role
from tests.support.builders import complete_form, make_participant, make_staff, open_form, utc
from tests.support.portal import text_of

PAGE = "/studies/TEST/completion/"


@pytest.fixture
def ann(study, time_machine):
    """On 6 March at 18:00. Ann sent the MLHFQ and 2 diary days, began the 4th and missed the 5th.

    At site 02, one participant missed the MLHFQ and 2 days; one day was cancelled, one scheduled late.
    """
    ann, bob = make_participant(study), make_participant(study, site="02")
    complete_form(ann, "mlhfq")
    for day in (2, 3):
        complete_form(ann, "hcmsq-v2", now=utc(f"2026-03-0{day} 20:00"))
    begun = utc("2026-03-04 20:00")
    save_answers(actor=ann.actor, now=begun, assessment=open_form(ann, "hcmsq-v2", begun), answers={"q1": 1})
    days = bob.assessments.filter(kind="diary")
    days.filter(due_on="2026-03-02").update(status="missed", cause="scheduled_late")
    days.filter(due_on="2026-03-03").update(status="cancelled", cause="paused")
    days.filter(due_on="2026-03-04").update(status="missed", cause="forgot")
    time_machine.move_to(utc("2026-03-06 18:00"))
    return ann


def read(client, study, role, page=PAGE, site=None, **query):
    client.force_login(make_staff(study, role, site=site))
    return client.get(page, query)


@pytest.mark.parametrize("ticked", [False, True])
def test_totals_count_only_what_was_expected(client, study, ann, ticked):
    if ticked:
        advance_windows(now=timezone.now())
    text = text_of(read(client, study, Role.MANAGER))
    for row in [
        "37.5% 3 of 8 expected",
        "01 North Clinic 5 3 1 1 60.0% 02 West Clinic 3 0 0 3 0.0%",
        "Start 2 1 0 1 50.0% Diary days 6 2 1 3 33.3%",
        "MLHFQ 2 1 0 1 50.0%",
        "No reason recorded 4 Forgot 1",
    ]:
        assert row in text
    assert "Week 4" not in text


def test_totals_are_filtered_and_limited_to_the_readers_sites(client, study, ann):
    assert "1 of 2 expected" in text_of(read(client, study, Role.MANAGER, instrument="mlhfq"))
    assert "0 of 3 expected" in text_of(client.get(PAGE, {"site": "02"}))
    text = text_of(read(client, study, Role.MONITOR, site="01"))
    assert "3 of 5 expected" in text
    assert "West Clinic" not in text


def test_a_sponsor_sees_totals_and_no_participant(client, study, ann):
    for page, figure in [(PAGE, "3 of 8 expected"), (f"{PAGE}items/", "2 completed forms")]:
        html = read(client, study, Role.SPONSOR, page).text
        assert figure in html
        assert [each for each in ("01-001", "02-001", "/participants/", "diary/") if each in html] == []
    assert client.get(f"{PAGE}diary/").status_code == 403


def test_the_grid_shows_each_day_and_counts_the_expected_ones(client, study, ann):
    page = read(client, study, Role.MONITOR, f"{PAGE}diary/")
    squares = re.findall(r'role="img" title="([^"]+)"', page.text)
    assert squares[15:21] == ["Not asked", "Completed", "Completed", "Partial", "Missed", "Open"]
    assert squares[-5:] == [
        "Not asked: scheduled after its window had closed",
        "Not asked: participation was paused",
        "Missed: forgot",
        "Missed",
        "Upcoming",
    ]
    assert "01-001 2 of 4 02-001 0 of 2" in text_of(page)
    assert "01-001 2 of 2 02-001 0 of 0" in text_of(client.get(f"{PAGE}diary/", {"until": "2026-03-03"}))
    assert "02-001" not in read(client, study, Role.MONITOR, f"{PAGE}diary/", site="01").text


@pytest.mark.parametrize("until", ["0001-01-01", "9999-12-31", "soon"])
def test_the_grid_explains_an_impossible_date(coordinator, until):
    assert "There is a problem" in coordinator.get(f"{PAGE}diary/", {"until": until}).text


def test_missing_answers_leave_out_skipped_items_and_forms_that_do_not_count(study):
    sent = [complete_form(make_participant(study), "mlhfq") for _ in range(5)]
    for response, status in zip(sent, ["declined", "blank", "skipped", "given", "blank"], strict=True):
        response.answers.filter(item="q1").update(status=status)
    Response.objects.filter(pk=sent[4].pk).update(status="voided")
    now = timezone.now()
    Answer.objects.create(response=sent[3], item="q1", status="blank", entered_at=now, replaced_at=now)
    [found] = missing_answers(study, list(study.sites.all()))
    counts = [(each.asked, each.declined, each.blank, each.percent) for each in found.items[:2]]
    assert (found.forms, counts) == (4, [(3, 1, 1, 66.7), (4, 0, 0, 0)])
    assert missing_answers(study, [study.sites.get(code="02")]) == []


def test_a_rate_is_never_rounded_to_all_or_nothing():
    assert (Tally(completed=9999, missed=1).percent, Tally(completed=1, missed=9999).percent) == (99.9, 0.1)
