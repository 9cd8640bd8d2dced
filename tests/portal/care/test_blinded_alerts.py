"""What a rater may do about a blinded interview, and what they learn from an alert on one."""

import pytest
from django.urls import reverse
from django.utils import timezone

from epro.errors import NotAllowed
from epro.instruments.alerts import AnswerAlert
from epro.reminders.alerts import queue_alerts
from epro.reminders.models import Message
from epro.responses.alerts.firing import acknowledge_alert
from epro.responses.entry.modes import Giving, Mode
from epro.responses.models import Alert, Query
from epro.responses.review.queries import move_query, raise_query
from epro.responses.review.reviewing import mark_reviewed
from epro.studies.models import Role, Study
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc
from tests.support.interviews import add_builtin, at_enrolment, extra_form
from tests.support.portal import text_of

LABEL = "Tired at rest"


@pytest.fixture
def interview(db, time_machine):
    time_machine.move_to(utc("2026-03-02 18:00"))
    rule = AnswerAlert(kind="answer", key="tired", label=LABEL, item="q1a", at_least=2)
    study = make_study(at_enrolment("nyha-interview", alerts={"nyha-interview": (rule,)}))
    interviewer = make_staff(study, Role.INTERVIEWER).actor
    return complete_form(
        make_participant(study), "nyha-interview", actor=interviewer, giving=Giving(Mode.INTERVIEW), every=2
    )


@pytest.fixture
def study(interview):
    return interview.participant.study


@pytest.fixture
def rater(study):
    return make_staff(study, Role.CLINICIAN)


def by(staff):
    return {"actor": staff.actor, "now": timezone.now()}


def read(client, staff, route, *more, **query):
    client.force_login(staff)
    return text_of(client.get(reverse(f"portal:{route}", args=["TEST", *more]), query))


PAGES = [("alerts",), ("today",), ("today_section", "alerts"), ("participant", "01-001"), ("audit",)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page[0])
def test_a_rater_finds_neither_the_rule_nor_the_answer(client, study, rater, page):
    query = {"kind": "alerts"} if page == ("audit",) else {}
    assert LABEL in read(client, make_staff(study), *page, **query)
    shown = read(client, rater, *page, **query)
    assert [sign for sign in (LABEL, "answered “", "q1a") if sign in shown] == []


def test_a_rater_sees_that_there_is_an_alert_for_someone_else(client, rater):
    page = read(client, rater, "alerts")
    assert "Alert on a blinded form" in page
    assert "Ask a coordinator to read it" in page
    assert "Acknowledge Alert" not in page + read(client, rater, "today")


def test_a_search_does_not_confirm_a_raters_guess(client, study, rater):
    assert "01-001" in read(client, make_staff(study), "alerts", q="tired")
    assert "No alert matches" in read(client, rater, "alerts", q="tired")


def test_the_note_on_an_acknowledged_alert_is_withheld(client, study, rater):
    coordinator = make_staff(study)
    acknowledge_alert(**by(coordinator), alert=Alert.objects.get(), note="Said often")
    for page in [("participant", "01-001"), ("audit",)]:
        assert "Said often" in read(client, coordinator, *page)
        assert "Said often" not in read(client, rater, *page)


def test_the_lock_shows_a_rater_the_alert(client, rater):
    Study.objects.update(status=Study.Status.LOCKED)
    assert LABEL in read(client, rater, "alerts")


def test_a_rater_cannot_open_the_page_that_acknowledges_it(client, rater):
    page = read(client, rater, "acknowledge_alert", "01-001", Alert.objects.get().pk)
    assert "a coordinator must acknowledge it" in page
    assert LABEL not in page


def test_a_rater_cannot_acknowledge_it(rater):
    with pytest.raises(NotAllowed, match="a coordinator must acknowledge"):
        acknowledge_alert(**by(rater), alert=Alert.objects.get(), note="Seen")
    assert Alert.objects.get().status == "open"


def test_its_message_goes_to_those_who_can_read_it(study, rater):
    coordinator = make_staff(study)
    queue_alerts(now=timezone.now())
    assert [each.staff for each in Message.objects.all()] == [coordinator]


def test_its_message_goes_to_a_rater_if_the_site_has_nobody_else(rater):
    queue_alerts(now=timezone.now())
    assert [each.staff for each in Message.objects.all()] == [rater]


def test_a_rater_cannot_mark_the_interview_as_reviewed(interview, rater):
    with pytest.raises(NotAllowed, match="a coordinator must review it"):
        mark_reviewed(**by(rater), response=interview)
    interview.refresh_from_db()
    assert interview.reviewed_at is None


@pytest.mark.parametrize("step", ["answered", "closed"])
def test_a_rater_cannot_move_a_query_about_it(interview, study, rater, step):
    query = raise_query(**by(make_staff(study, Role.MONITOR)), response=interview, text="Sure?")
    study.memberships.create(staff=rater, role=Role.MONITOR)
    with pytest.raises(NotAllowed, match="cannot read this blinded interview"):
        move_query(**by(rater), query=query, step=step, text="Yes")
    assert Query.objects.get().status == "open"


def test_a_monitor_who_also_rates_cannot_query_it(interview, study, rater):
    study.memberships.create(staff=rater, role=Role.MONITOR)
    with pytest.raises(NotAllowed, match="cannot read this blinded interview"):
        raise_query(**by(rater), response=interview, text="Sure?")


def test_the_order_of_the_trail_does_not_tell_which_answer_fired(client, study, rater):
    assert "Answer saved" in read(client, make_staff(study), "audit", kind="answers")
    shown = read(client, rater, "audit", kind="answers")
    assert ("Answer saved" in shown, "Response completed" in shown) == (False, True)


def test_the_trail_still_lists_a_rater_the_answers_to_other_forms(client, interview, study, rater):
    add_builtin(study, "pgis")
    complete_form(interview.participant, "pgis", assessment=extra_form(interview.participant, "pgis"))
    assert read(client, rater, "audit", kind="answers").count("Answer saved") == 1


def test_counts_of_missing_answers_do_not_tell_which_branch_was_taken(client, study, rater):
    assert "q1b" in read(client, make_staff(study), "missing_answers")
    shown = read(client, rater, "missing_answers")
    assert ("q1b" in shown, "blinded interviews are withheld" in shown) == (False, True)


def test_today_leaves_a_query_about_it_to_a_coordinator(client, interview, study, rater):
    raise_query(**by(make_staff(study, Role.MONITOR)), response=interview, item="q1b", text="Sure?")
    assert "Answer query" in read(client, make_staff(study), "today_section", "queries")
    shown = read(client, rater, "today_section", "queries")
    assert ("Answer query" in shown, "For a coordinator" in shown) == (False, True)
