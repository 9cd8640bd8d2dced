from datetime import time, timedelta

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from epro.conduct.tick import tick
from epro.reminders.models import Message, Preference
from epro.studies.models import Role
from tests.support.builders import make_participant, make_staff
from tests.support.portal import text_of

LIST = "/studies/TEST/messages/"


def page_of(participant, rest=""):
    return f"/studies/TEST/participants/{participant.code}/{rest}"


def test_the_list_shows_each_attempt_at_my_site_and_can_be_filtered(coordinator, study, mail_server):
    first, _, _ = (
        make_participant(study, site=site, email=f"{name}@example.org")
        for site, name in [("01", "first"), ("01", "second"), ("02", "theirs")]
    )
    mail_server.refusals += ["450 Later", "550 Unknown"]
    tick(now=timezone.now())

    def listed(**filters):
        text = text_of(coordinator.get(LIST, filters))
        return [name for name in ("first", "second", "theirs") if f"{name}@example.org" in text]

    assert listed() == listed(sort="participant") == ["first", "second"]
    assert listed(status="retrying") == listed(q=first.code) == ["first"]
    assert listed(status="failed") == ["second"]
    assert listed(site="02") == listed(kind="alert") == listed(channel="sms") == listed(days="x") == []
    tick(now=timezone.now() + timedelta(minutes=1))
    for url in (LIST, page_of(first)):
        text = text_of(coordinator.get(url))
        assert "2. Sent 2 Mar 2026, 18:01 GMT 1. Failed, to be tried again 2 Mar 2026, 18:00 GMT" in text
        assert "The mail server refused the address (450)." in text
    Message.objects.update(created_at=timezone.now() - timedelta(days=8))
    assert (listed(), listed(days="30")) == ([], ["first", "second"])


def test_the_list_makes_as_many_queries_for_six_messages_as_for_one(coordinator, study):
    counts = []
    coordinator.get("/")
    for newcomers in (1, 5):
        for _ in range(newcomers):
            make_participant(study)
        tick(now=timezone.now())
        with CaptureQueriesContext(connection) as queries:
            text = text_of(coordinator.get(LIST))
        counts.append(len(queries))
    assert text.count("1. In the mailbox") == 6
    assert counts[0] == counts[1]


def test_a_digest_is_listed_and_readable_only_at_its_own_site(coordinator, study):
    make_staff(study, site="02")
    for site in ("01", "02"):
        make_participant(study, site=site, email="")
    for moment in (timedelta(), timedelta(days=2, hours=13), timedelta(days=2, hours=19)):
        tick(now=timezone.now() + moment)
    assert Message.objects.filter(kind="digest").count() == 2
    for url in (LIST, "/studies/TEST/mailbox/"):
        text = text_of(coordinator.get(url))
        assert ("Site 01" in text, "Site 02" in text) == (True, False)
    assert coordinator.get(f"/digest/{study.sites.get(code='02').pk}/").status_code == 403


def test_only_a_coordinator_is_offered_the_digest_and_can_switch_it_off(coordinator, study):
    assert "Your daily digest: on" in text_of(coordinator.get(LIST))
    assert "Your daily digest: off" in text_of(coordinator.post(f"{LIST}digest/", follow=True))
    coordinator.force_login(make_staff(study, Role.CLINICIAN))
    assert "Your daily digest" not in text_of(coordinator.get(LIST))


def test_staff_stop_and_restart_reminders_and_set_their_time(coordinator, study):
    participant = make_participant(study)
    text = text_of(coordinator.post(page_of(participant, "messages/stop/"), follow=True))
    assert "Opted out Restart reminders Through the site, 2 Mar 2026" in text
    assert "Send a reminder now" not in text
    assert "Opted out" not in text_of(
        coordinator.post(page_of(participant, "messages/restart/"), follow=True)
    )
    url = page_of(participant, "messages/time/")
    assert coordinator.post(url, {"at": "25:00"}).status_code == 200
    assert "Reminder time 10:30" in text_of(coordinator.post(url, {"at": "10:30"}, follow=True))
    assert Preference.objects.get().remind_at == time(10, 30)
    coordinator.post(url, {"at": ""})
    assert Preference.objects.get().remind_at is None


def test_a_reminder_by_hand_is_sent_once_however_often_the_button_is_pressed(coordinator, study, mail_server):
    participant = make_participant(study)
    tick(now=timezone.now())
    for _ in range(2):
        assert (
            coordinator.post(page_of(participant, "messages/send/"), {"submission": "a"}).status_code == 302
        )
    tick(now=timezone.now())
    assert len(mail_server.inbox) == 2
    assert "Reminder sent by staff" in text_of(coordinator.get(page_of(participant)))
