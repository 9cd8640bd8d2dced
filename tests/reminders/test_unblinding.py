from datetime import timedelta

import pytest

from epro.conduct.tick import tick
from epro.errors import Refused
from epro.reminders.models import Message
from epro.responses.alerts.firing import acknowledge_alert
from epro.responses.unblinding import report_unblinding
from epro.studies.models import Role
from tests.support.builders import make_participant, make_staff, make_study, open_form, utc
from tests.support.interviews import at_enrolment
from tests.support.letters import link_in

NOW = utc("2026-03-02 18:00")
SUBJECT = "Another blinded interviewer is needed"


@pytest.fixture
def study(db, time_machine):
    time_machine.move_to(NOW)
    return make_study(at_enrolment("nyha-interview"))


@pytest.fixture
def form(study):
    return open_form(make_participant(study), "nyha-interview")


@pytest.fixture
def manager(study):
    return make_staff(study, Role.MANAGER, site=None)


def report(form, now=NOW):
    actor = make_staff(form.participant.study, Role.INTERVIEWER).actor
    return report_unblinding(actor=actor, now=now, assessment=form, ground="staff", timing="before")


def told_after(mail_server, *minutes):
    for each in minutes:
        tick(now=NOW + timedelta(minutes=each))
    return [each["To"] for each in mail_server.inbox if each["Subject"] == SUBJECT]


def test_the_action_itself_tells_each_manager_once(form, manager, mail_server):
    alert = report(form)
    assert told_after(mail_server, 0, 1, 3000) == [manager.email]
    assert link_in(mail_server.inbox[0].get_content()).endswith(f"/alerts/{alert.pk}/")


def test_it_outlasts_a_mail_server_that_is_down(form, manager, mail_server):
    mail_server.stop()
    report(form)
    assert told_after(mail_server, 0) == []
    mail_server.start()
    assert told_after(mail_server, 5) == [manager.email]


def test_it_goes_although_the_site_was_quick_to_acknowledge(study, form, manager, mail_server):
    acknowledge_alert(actor=make_staff(study).actor, now=NOW, alert=report(form), note="Seen")
    assert told_after(mail_server, 0) == [manager.email]


def test_a_second_interviewers_report_is_told_too(form, manager, mail_server):
    report(form)
    told_after(mail_server, 0)
    report(form)
    assert told_after(mail_server, 1) == [manager.email] * 2


def test_a_manager_who_has_left_by_then_is_not_told(study, form, manager, mail_server):
    mail_server.refusals.append("451 Later")
    report(form)
    told_after(mail_server, 0)
    study.memberships.filter(staff=manager).update(revoked_at=NOW)
    assert told_after(mail_server, 5) == []
    assert Message.objects.get(kind="unblinding").status == "dropped"


def test_a_manager_who_works_at_the_site_still_gets_its_alert(study, form, manager, mail_server):
    study.memberships.create(staff=manager, role=Role.COORDINATOR)
    report(form)
    told_after(mail_server, 0)
    assert set(Message.objects.filter(status="sent").values_list("kind", flat=True)) >= {
        "alert",
        "unblinding",
    }


def test_an_interview_that_has_not_opened_cannot_be_reported(form):
    with pytest.raises(Refused, match="has not opened"):
        report(form, now=form.opens_at - timedelta(minutes=1))
