from datetime import timedelta

from django.utils import timezone
from playwright.sync_api import expect

from epro.conduct.tick import tick
from tests.support.browser import assert_accessible
from tests.support.builders import make_participant, make_staff, make_study, utc
from tests.support.portal import open_menu, sign_in


def test_a_coordinator_follows_a_troubled_reminder_and_sends_one_by_hand(
    desk, site_url, mail_server, time_machine
):
    time_machine.move_to(utc("2026-03-02 14:00"))
    study = make_study()
    participant, *_ = (make_participant(study) for _ in range(3))
    mail_server.refusals += ["450 Later", "550 Unknown", *["450 Later"] * 6]
    for _ in range(4):
        tick(now=timezone.now())
        time_machine.shift(timedelta(minutes=5))
    sign_in(desk, site_url, make_staff(study).email)
    desk.goto(f"{site_url}/studies/TEST/")
    open_menu(desk, "Messages")
    expect(desk.get_by_text("The mail server refused the address (550).")).to_be_visible()
    assert_accessible(desk)

    desk.get_by_role("link", name=participant.code).click()
    desk.get_by_role("link", name="Change the time").click()
    desk.get_by_label("Remind at").fill("10:30")
    assert_accessible(desk)
    desk.get_by_role("button", name="Save").click()
    desk.get_by_role("link", name="Send a reminder now").click()
    desk.get_by_role("button", name="Send the reminder").click()
    expect(desk.locator("#messages")).to_contain_text("Reminder sent by staff")
    expect(desk.locator("#messages")).to_contain_text("10:30")
    assert_accessible(desk)
