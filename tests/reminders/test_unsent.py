"""The reminder of a form that was begun and not sent."""

from datetime import timedelta

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.erasure import erase_identity
from epro.conduct.participation import change_status
from epro.conduct.tick import tick
from epro.reminders.letters import letter_of
from epro.reminders.models import Message
from epro.responses.entry.answering import send_response
from epro.schedule.templates import explorer_hcm, mlhfq_every_four_weeks
from tests.support.builders import make_participant, make_study, utc, with_older_rules
from tests.support.patient import QUIET_DAY, save_draft

pytestmark = pytest.mark.django_db


@pytest.fixture
def after(time_machine):
    """Ticks each minute for so long, and returns when such reminders were queued."""

    def run(minutes):
        for _ in range(minutes):
            time_machine.shift(timedelta(minutes=1))
            tick(now=timezone.now())
        return [f"{each.created_at:%H:%M}" for each in Message.objects.filter(kind="unsent")]

    return run


def diarist(protocol=None, **details):
    participant = make_participant(make_study(protocol or explorer_hcm()), **details)
    tick(now=timezone.now())
    return participant


def test_it_comes_once_half_an_hour_after_the_last_answer(after):
    participant = diarist()
    save_draft(participant, "hcmsq-v2", q1=1)
    assert after(20) == []
    save_draft(participant, "hcmsq-v2", **QUIET_DAY)
    assert after(70) == ["18:50"]
    letter = letter_of(Message.objects.get(kind="unsent"))
    assert letter.subject == "Your answers are not sent yet"
    assert "Please answer by Tuesday 3 March at 2 a.m.\n" in letter.body


def test_it_comes_before_quiet_hours_that_would_outlast_the_window(after, time_machine):
    participant = diarist()
    time_machine.move_to(utc("2026-03-02 20:40"), tick=False)
    save_draft(participant, "hcmsq-v2", q1=1)
    assert after(40) == ["20:50"]


def test_it_waits_out_quiet_hours_where_the_window_allows(after, time_machine):
    participant = diarist(mlhfq_every_four_weeks())
    time_machine.move_to(utc("2026-03-02 20:50"), tick=False)
    save_draft(participant, "mlhfq", q1=1)
    assert after(35) == []
    time_machine.move_to(utc("2026-03-03 07:57"), tick=False)
    assert after(5) == ["08:00"]


def test_it_gives_the_drafts_own_deadline(after):
    save_draft(diarist(mlhfq_every_four_weeks().model_copy(update={"keep_drafts": False})), "mlhfq", q1=1)
    after(30)
    assert "Please answer by Tuesday 3 March at 6 p.m." in letter_of(Message.objects.get(kind="unsent")).body


@pytest.mark.parametrize("what", ["sent", "withdrawn", "paused", "older rules"])
def test_it_does_not_come(after, what):
    participant = diarist(with_older_rules(explorer_hcm()) if what == "older rules" else None)
    form, now = save_draft(participant, "hcmsq-v2", **QUIET_DAY), timezone.now()
    if what == "sent":
        send_response(actor=participant.actor, now=now, assessment=form)
    elif what != "older rules":
        change_status(
            actor=SYSTEM, now=now, participant=participant, status=what, on=now.date(), reason="Asked"
        )
    assert after(35) == []


def test_a_nickname_is_in_the_body_but_not_the_subject_until_it_is_erased():
    participant = diarist(nickname="Jo & Co")
    letter = letter_of(Message.objects.get())
    assert (letter.body.startswith("Hello Jo & Co,\n"), "Jo" in letter.subject) == (True, False)
    erase_identity(actor=SYSTEM, now=timezone.now(), participant=participant, confirmation=participant.code)
    assert letter_of(Message.objects.get()).body.startswith("Hello,\n")


def test_a_text_begins_with_the_nickname(after):
    participant = diarist(nickname="Jo", email="", phone="07400 333444", channel="sms")
    save_draft(participant, "hcmsq-v2", q1=1)
    after(30)
    assert letter_of(Message.objects.get(kind="unsent")).body.startswith(
        "Jo: Your answers are not sent yet:\n"
    )
