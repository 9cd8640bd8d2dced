from datetime import timedelta

import pytest

from epro.audit.actors import SYSTEM
from epro.conduct.tick import tick
from epro.reminders.alerts import queue_alerts
from epro.reminders.kinds import KINDS
from epro.reminders.models import Message
from epro.responses.alerts.firing import acknowledge_alert
from epro.responses.models import Alert
from epro.studies.models import Membership, Participant, Role, Staff
from tests.support.alerts import answer_diary
from tests.support.builders import make_participant, make_staff, make_study, utc
from tests.support.letters import link_in
from tests.support.portal import visits_and_diary

NOW = utc("2026-03-02 18:00")


@pytest.fixture
def study(db):
    study = make_study(visits_and_diary().model_copy(update={"alert_again_hours": 4}), code="HCM", now=NOW)
    answer_diary(make_participant(study, now=NOW, name="Zelda", email=""), NOW, q11=1)
    return study


def queued_after(*hours):
    return [tick(now=NOW + timedelta(hours=each)).queued for each in hours]


def statuses():
    return list(Message.objects.order_by("pk").values_list("status", flat=True))


def test_every_kind_of_message_is_registered():
    assert set(KINDS) == set(Message.Kind)


def test_the_sites_staff_get_a_link_and_nothing_about_health_or_identity(study, mail_server):
    told = [make_staff(study), make_staff(study, Role.CLINICIAN, site=None)]
    Membership.objects.create(staff=told[0], study=study, role=Role.CLINICIAN)
    make_staff(study, site="02")
    make_staff(make_study(code="OTHER"), site=None)
    for role in (Role.MONITOR, Role.MANAGER, Role.SPONSOR):
        make_staff(study, role, site=None)
    assert queued_after(0, 0) == [2, 0]
    assert [email["To"] for email in mail_server.inbox] == [staff.email for staff in told]
    email, alert = mail_server.inbox[0], Alert.objects.get()
    assert link_in(email.get_content()).endswith(f"/alerts/{alert.pk}/")
    for word in ("faint", "hcm", "zelda", "north clinic", alert.participant.code):
        assert word not in f"{email['Subject']} {email.get_content()}".lower()


def test_it_is_sent_again_until_it_is_acknowledged(study):
    make_staff(study)
    assert queued_after(0, 3.9, 4, 7.9, 8) == [1, 0, 1, 0, 1]
    acknowledge_alert(actor=SYSTEM, now=NOW + timedelta(hours=9), alert=Alert.objects.get(), note="Called")
    assert queued_after(12, 48) == [0, 0]


def test_staff_who_join_a_site_with_nobody_are_told_soon(study):
    assert queued_after(0) == [0]
    make_staff(study)
    assert queued_after(0.25) == [1]


@pytest.mark.parametrize(
    "change",
    [
        lambda: acknowledge_alert(actor=SYSTEM, now=NOW, alert=Alert.objects.get(), note="Called"),
        lambda: Membership.objects.update(revoked_at=NOW),
        lambda: Staff.objects.update(is_active=False),
    ],
)
def test_it_is_checked_again_at_sending(study, change):
    make_staff(study)
    queue_alerts(now=NOW)
    change()
    tick(now=NOW)
    assert statuses() == ["dropped"]


def test_after_an_outage_only_the_newest_goes(study):
    make_staff(study)
    queue_alerts(now=NOW)
    queued_after(4)
    assert statuses() == ["dropped", "mailbox"]


def test_a_participant_who_wants_no_messages_gets_none_but_their_alerts_go(study):
    make_staff(study)
    make_participant(study, now=NOW)
    Participant.objects.update(channel=Participant.Channel.NONE)
    tick(now=NOW)
    assert [message.kind for message in Message.objects.all()] == ["alert"]
