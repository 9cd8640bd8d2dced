"""From a fainting answer to its acknowledgement, in a browser."""

from datetime import timedelta

from playwright.sync_api import expect

from epro.conduct.tick import tick
from tests.support.alerts import answer_diary
from tests.support.browser import assert_accessible
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc
from tests.support.letters import link_in
from tests.support.portal import open_menu, sign_in, visits_and_diary


def test_a_coordinator_follows_the_message_and_acknowledges(desk, site_url, mail_server, time_machine):
    start, now = utc("2026-03-02 18:00"), utc("2026-03-30 18:00")
    time_machine.move_to(now)
    study = make_study(visits_and_diary(), now=start)
    staff, participant = make_staff(study), make_participant(study, now=start, email="")
    complete_form(participant, "mlhfq", now=start, every=1)
    answer_diary(participant, start, q11=1)
    answer_diary(participant, start, q11=0)
    answer_diary(participant, start + timedelta(days=1), q11=1)
    complete_form(participant, "mlhfq", every=2)
    tick(now=now + timedelta(minutes=1))

    sign_in(desk, site_url, staff.email)
    desk.goto(link_in(mail_server.inbox[0].get_content()))
    expect(desk.locator("#alerts")).to_contain_text("The answer was changed before the form was sent")
    open_menu(desk, "Alerts")
    expect(desk.get_by_role("table")).to_contain_text("Week 4, 30 Mar 2026: 42, from 21 last time")
    assert_accessible(desk)
    desk.get_by_role("link", name="Acknowledge Fainted").click()
    desk.get_by_role("button", name="Acknowledge").click()
    expect(desk.get_by_role("alert")).to_contain_text("Write a note")
    assert_accessible(desk)
    desk.get_by_label("Note").fill("Phoned; seen in clinic today.")
    desk.get_by_role("button", name="Acknowledge").click()
    expect(desk.get_by_role("table")).not_to_contain_text("Fainted")
    desk.get_by_role("link", name=participant.code, exact=True).click()
    expect(desk.locator("#alerts")).to_contain_text("Phoned; seen in clinic today.")
    assert_accessible(desk)
