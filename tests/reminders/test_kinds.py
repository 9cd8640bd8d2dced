"""What a participant gets, and when, from tick to mail server."""

from datetime import date, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.tick import tick
from epro.conduct.verification import verify
from epro.errors import NotAllowed, Refused
from epro.reminders.by_hand import send_by_hand
from epro.reminders.kinds import KINDS, queue_messages
from epro.reminders.letters import letter_of
from epro.reminders.models import Message, Preference, Reminder
from epro.reminders.planning import plan_reminders
from epro.reminders.preferences import choose_time, opt_in, opt_out
from epro.reminders.timing import may_send_at
from epro.schedule.protocol import ENROLMENT, DiaryPeriod, Offset, Protocol, Repeat
from epro.studies.links import link_url
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc

pytestmark = pytest.mark.django_db

ENROLLED = utc("2026-01-05 10:00")
FORM = Repeat(key="form", name="Form", instrument="mlhfq")
DIARY = DiaryPeriod(
    key="diary",
    name="Diary",
    instrument="hcmsq-v2",
    first=Offset(anchor=ENROLMENT),
    last=Offset(anchor=ENROLMENT, day=7),
)


def enrolled(protocol=None, now=ENROLLED, **details):
    return make_participant(make_study(protocol, now=now), now=now, **details)


def queued_at(*moments):
    return [tick(now=utc(f"2026-01-{moment}")).queued for moment in moments]


def kinds():
    return list(Message.objects.order_by("pk").values_list("kind", flat=True))


def waiting(now=ENROLLED):
    plan_reminders(now=now)
    queue_messages(now=now)
    return Message.objects.latest("pk")


def test_a_form_that_is_not_done_is_reminded_again_on_its_last_day(mail_server):
    study = make_study(now=ENROLLED)
    _, quick = (make_participant(study, now=ENROLLED, email=f"{n}@example.org") for n in ("slow", "quick"))
    assert queued_at("05 10:00") == [2]
    complete_form(quick, "mlhfq", now=ENROLLED)
    assert queued_at("11 08:59", "11 09:00", "11 15:00") == [0, 1, 0]
    last = mail_server.inbox[-1]
    assert (last["To"], last["Subject"]) == ("slow@example.org", "Your questions close soon")
    assert "Please answer by Sunday 11 January at 11:59 p.m." in last.get_content()


@pytest.mark.parametrize(
    ("answered", "expected"),
    [
        # The week needs 4 of its 7 days. Nudged with one day to spare or none; not once it is safe or lost.
        ((), "OONNOOO"),
        ((5, 6), "OOOONNO"),
        ((5, 6, 7, 8), "OOOOOOO"),
        ((7, 8, 9, 10), "OONNNNO"),
    ],
)
def test_the_daily_reminder_is_a_nudge_while_the_week_is_at_risk(answered, expected, mail_server):
    participant = enrolled(Protocol(diaries=(DIARY,)))
    for day in range(5, 12):
        assert queued_at(f"{day:02} 18:00") == [1]
        if day in answered:
            complete_form(participant, "hcmsq-v2", now=utc(f"2026-01-{day:02} 19:00"))
    assert "".join(kind[0] for kind in kinds()).upper() == expected
    assert ["make this week count" in each.get_content() for each in mail_server.inbox] == [
        each == "N" for each in expected
    ]


def test_a_nudge_and_a_closing_form_are_one_message_that_drops_what_is_done():
    short = FORM.model_copy(update={"window_days": 3})
    participant = enrolled(Protocol(diaries=(DIARY,), repeats=(short,), remind_at=time(18)))
    queued_at("05 18:00", "06 18:00", "07 17:00")
    message = waiting(utc("2026-01-07 18:00"))
    assert kinds() == ["opening", "opening", "nudge"]
    assert "this week count" in letter_of(message).body
    complete_form(participant, "hcmsq-v2", now=utc("2026-01-07 18:01"))
    body = letter_of(message).body
    assert "this week count" not in body
    assert "Wednesday 7 January" in body


def test_reminders_held_up_by_an_outage_of_the_mail_server_arrive_as_one(mail_server):
    enrolled(Protocol(diaries=(DIARY,), repeats=(FORM,)))
    mail_server.stop()
    assert queued_at("05 10:00", "05 18:00", "06 18:00", "11 09:00") == [1, 1, 1, 1]
    mail_server.start()
    queued_at("11 10:00", "11 11:00")
    assert [each["Subject"] for each in mail_server.inbox] == ["Your questions close soon"]
    assert not Message.objects.filter(status="pending").exists()


def test_an_opening_that_the_tick_slept_through_goes_with_the_closing_reminder():
    enrolled()
    assert queued_at("11 08:30", "11 09:00") == [1, 0]
    assert kinds() == ["closing"]


def test_a_message_waits_for_the_end_of_the_participants_own_quiet_hours():
    enrolled(site="02")
    message = waiting()
    assert may_send_at(message, utc("2026-01-06 02:59")) == utc("2026-01-06 02:59")
    assert may_send_at(message, utc("2026-01-06 03:00")) == utc("2026-01-06 14:00")


def test_only_the_email_with_a_new_link_goes_in_quiet_hours():
    night = utc("2026-01-05 23:00")
    enrolled(now=night)
    message = waiting(night)
    assert may_send_at(message, night) == night
    assert may_send_at(message, utc("2026-01-06 00:00")) == utc("2026-01-06 08:00")
    message.channel = Message.Channel.SMS
    assert may_send_at(message, night) == utc("2026-01-06 08:00")


def test_a_chosen_time_moves_todays_reminder_and_never_repeats_it():
    participant = enrolled(Protocol(diaries=(DIARY,)))
    by = {"actor": participant.actor, "participant": participant}
    assert queued_at("05 17:00") == [0]
    choose_time(**by, now=utc("2026-01-05 17:10"), at=time(19, 30))
    assert queued_at("05 18:00", "05 19:30") == [0, 1]
    choose_time(**by, now=utc("2026-01-05 19:40"), at=time(20, 30))
    assert queued_at("05 20:30", "06 20:29", "06 20:30") == [0, 0, 1]
    with pytest.raises(Refused, match="21:00 to 08:00"):
        choose_time(**by, now=utc("2026-01-06 21:00"), at=time(21))
    assert not verify(actor=SYSTEM, now=utc("2026-01-06 21:00")).problems


def test_a_reminder_dropped_by_an_opt_out_goes_after_opting_back_in(mail_server):
    participant = enrolled()
    by = {"actor": participant.actor, "now": ENROLLED, "participant": participant}
    waiting()
    opt_out(**by, via=Preference.Via.LINK)
    assert queued_at("05 10:01", "05 11:00") == [0, 0]
    assert not mail_server.inbox
    opt_in(**by)
    assert queued_at("05 11:05", "05 12:00") == [1, 0]
    assert len(mail_server.inbox) == 1


@pytest.mark.parametrize(("language", "help_word"), [("en", "Help"), ("es", "Ayuda")])
def test_a_text_fits_two_plain_segments_and_names_nothing(language, help_word, settings):
    settings.EPRO_BASE_URL = "https://questions.a-long-hospital-name.example.org"
    participant = enrolled(language=language, email="", phone="+44 7400 123456", channel="sms")
    message = waiting()
    assert message.channel == "sms"
    Reminder.objects.filter(kind="closing").delete()
    for kind in ("opening", "closing", "nudge"):
        message.reminders.update(kind="closing" if kind == "closing" else "opening")
        message.kind, message.status = kind, "mailbox"
        text = letter_of(message).body
        assert text.isascii()
        assert len(text) <= 2 * 153
        assert all(part in text for part in (link_url(participant), "STOP", f"{help_word}: 020 7946 0001"))
        assert "MLHFQ" not in text


@pytest.mark.parametrize(
    ("zone", "first", "at", "clock_times"),
    [
        # A time that the clocks skip comes an hour later, and one that comes twice is its first.
        ("Europe/London", date(2026, 3, 28), time(1, 30), ["01:30 GMT", "02:30 BST", "01:30 BST"]),
        ("Europe/London", date(2026, 3, 28), time(2, 30), ["02:30 GMT", "02:30 BST", "02:30 BST"]),
        ("Europe/London", date(2026, 10, 24), time(1, 30), ["01:30 BST", "01:30 BST", "01:30 GMT"]),
        ("Europe/London", date(2026, 10, 24), time(2, 30), ["02:30 BST", "02:30 GMT", "02:30 GMT"]),
        ("America/Chicago", date(2026, 3, 7), time(1, 30), ["01:30 CST", "01:30 CST", "01:30 CDT"]),
        ("America/Chicago", date(2026, 3, 7), time(2, 30), ["02:30 CST", "03:30 CDT", "02:30 CDT"]),
        ("America/Chicago", date(2026, 10, 31), time(1, 30), ["01:30 CDT", "01:30 CDT", "01:30 CST"]),
        ("America/Chicago", date(2026, 10, 31), time(2, 30), ["02:30 CDT", "02:30 CST", "02:30 CST"]),
    ],
)
def test_a_clock_change_neither_loses_nor_doubles_a_reminder(zone, first, at, clock_times, mail_server):
    all_day = dict.fromkeys(("diary_opens", "diary_closes", "quiet_from", "quiet_until"), time(0))
    period = DIARY.model_copy(update={"first": Offset(anchor=ENROLMENT, day=2)})
    now = utc(f"{first - timedelta(days=1)} 12:00")
    enrolled(Protocol(diaries=(period,), diary_remind_at=at, **all_day), now, time_zone=zone)
    for _ in range(3 * 48):
        now += timedelta(minutes=30)
        if (hour := now.astimezone(ZoneInfo(zone)).hour) < 5 or hour == 23:
            tick(now=now)
    sent = [each.finished_at.astimezone(ZoneInfo(zone)) for each in Message.objects.order_by("pk")]
    assert [f"{each:%H:%M %Z}" for each in sent] == clock_times
    assert [each.date() for each in sent] == [first + timedelta(days=n) for n in range(3)]
    assert len(mail_server.inbox) == 3


def test_a_reminder_by_hand_is_audited_takes_the_waiting_one_along_and_is_not_repeated(mail_server):
    participant = enrolled()
    by = {"actor": make_staff(participant.study).actor, "participant": participant}
    waiting()
    send_by_hand(**by, now=ENROLLED)
    queued_at("05 10:01")
    assert len(mail_server.inbox) == 1
    assert Entry.objects.get(action="reminder.sent_by_hand").actor_id == by["actor"].id
    with pytest.raises(Refused, match="last 10 minutes"):
        send_by_hand(**by, now=utc("2026-01-05 10:09"))
    send_by_hand(**by, now=utc("2026-01-05 10:10"))
    queued_at("05 10:11")
    assert len(mail_server.inbox) == 2


def test_a_reminder_by_hand_needs_the_right_an_open_form_and_consent():
    participant = enrolled()
    by = {"now": ENROLLED, "participant": participant}
    with pytest.raises(NotAllowed):
        send_by_hand(actor=make_staff(participant.study, site="02").actor, **by)
    message = send_by_hand(actor=SYSTEM, **by)
    assert KINDS["by_hand"].is_wanted(message, ENROLLED)
    complete_form(participant, "mlhfq", now=ENROLLED)
    assert not KINDS["by_hand"].is_wanted(message, ENROLLED)
    with pytest.raises(Refused, match="Nothing is open"):
        send_by_hand(actor=SYSTEM, **by)
    opt_out(actor=SYSTEM, via=Preference.Via.STAFF, **by)
    with pytest.raises(Refused, match="stopped their reminders"):
        send_by_hand(actor=SYSTEM, **by)


def test_a_reminder_by_hand_waits_out_quiet_hours_unless_the_form_would_close():
    by = {"actor": SYSTEM, "participant": enrolled()}
    assert send_by_hand(**by, now=utc("2026-01-10 22:00")).due_at == utc("2026-01-11 08:00")
    with pytest.raises(Refused, match="quiet hours"):
        send_by_hand(**by, now=utc("2026-01-11 22:00"))
