"""A patient reports a hospital stay, and their pages and reminders follow an appointment."""

from datetime import date, timedelta

import pytest
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.events import cancel_event, move_event, record_event
from epro.conduct.occurrences.reports import mark_seen, report_event
from epro.conduct.participation import change_status
from epro.conduct.tick import tick
from epro.conduct.verification import verify
from epro.errors import NotAllowed
from epro.patient.shown_for import mark_of
from epro.reminders.letters import letter_of
from epro.reminders.models import Message
from epro.studies.links import link_url
from tests.support.builders import make_participant, make_staff, make_study, utc
from tests.support.clinic import book, make_clinic
from tests.support.events import clinic_with_appointments, trial_with_events
from tests.support.portal import text_of

pytestmark = pytest.mark.django_db
TELL = "/me/tell/1/"


def by(now=None):
    return {"actor": SYSTEM, "now": now or timezone.now()}


@pytest.fixture
def patient(client):
    january = utc("2026-01-05 12:00")
    participant = make_participant(make_study(trial_with_events(), now=january), now=january)
    client.get(link_url(participant))
    return participant


def tell(client, participant, on, **more):
    return client.post(TELL, {"for": mark_of(participant), "event": "stay", "on": on} | more, follow=True)


def notices():
    return Message.objects.filter(kind="report")


def test_a_double_tap_reports_once(client, patient):
    staff = make_staff(patient.study)
    make_staff(patient.study, site="02")
    assert TELL in client.get("/me/").text
    for _ in range(2):
        assert "Hospital stay, Sunday 1 March." in text_of(thanks := tell(client, patient, "2026-03-01"))
    form = patient.assessments.get()
    assert (form.status, form.last_moment.date()) == ("open", date(2026, 3, 15))
    assert f"/me/forms/{form.pk}/" in thanks.text
    letter = letter_of(notices().get())
    assert letter.to == staff.email
    assert not any(
        word in letter.subject + letter.body for word in ("Hospital", "stay", "TEST", patient.code)
    )
    assert not verify(**by()).problems


@pytest.mark.parametrize(("same", "stays"), [("yes", 1), ("no", 2)])
def test_a_stay_close_to_another_counts_only_if_the_patient_says_it_is_another(client, patient, same, stays):
    make_staff(patient.study)
    tell(client, patient, "2026-02-25")
    assert "No, another one started on Thursday 26 February" in text_of(tell(client, patient, "2026-02-26"))
    assert "Nothing has been sent yet" in text_of(tell(client, patient, "2026-02-26", asked="yes"))
    assert "Thank you" in text_of(tell(client, patient, "2026-02-26", same=same))
    assert (patient.assessments.count(), notices().count()) == (stays, stays)


def test_an_appointments_last_reminder_comes_the_day_before():
    patient = make_participant(make_clinic())
    book(patient, date(2026, 3, 8))
    for day in range(4, 9):
        tick(now=utc(f"2026-03-{day:02} 09:05"))
    sent = [(each.kind, each.created_at.day) for each in patient.messages.order_by("pk")]
    assert sent == [("opening", 5), ("closing", 7)]


def test_a_stay_reported_after_its_window_still_opens_its_form(client, patient):
    tell(client, patient, "2026-01-20")
    tick(now=utc("2026-03-04 23:00"))
    form = patient.assessments.get()
    assert (form.status, form.last_moment.date()) == ("open", date(2026, 3, 4))


def test_nothing_is_reported_without_a_possible_day(client, patient):
    for on in ("", "2026-03-03", "2026-01-04", "soon"):
        assert tell(client, patient, on).status_code == 422
    assert not patient.occurrences.exists()


def test_a_patient_cannot_date_what_only_staff_may(client, patient):
    assert tell(client, patient, "2026-03-02", event="eot").status_code == 409
    assert client.get("/me/tell/0/").url == "/me/"
    assert not patient.occurrences.exists()


def test_a_report_is_not_filed_under_whoever_used_the_phone_last(client, patient):
    other = make_participant(patient.study)
    client.get(link_url(other))
    assert tell(client, patient, "2026-03-02").status_code == 409
    assert not other.occurrences.exists()


def test_a_fourth_report_in_a_week_is_sent_to_the_phone(client, patient):
    for day in (20, 21, 22, 23):
        page = tell(client, patient, f"2026-02-{day}", same="no")
    assert "Please tell them by phone, on 020 7946 0001" in text_of(page)
    assert patient.occurrences.count() == 3


def test_nothing_is_reported_after_a_withdrawal(patient):
    change_status(**by(), participant=patient, status="withdrawn", on=date(2026, 3, 1), reason="Asked")
    with pytest.raises(NotAllowed):
        report_event(
            actor=patient.actor, now=timezone.now(), participant=patient, event="stay", on=date(2026, 2, 1)
        )


def test_staff_are_told_daily_until_the_report_is_seen(client, patient):
    tell(client, patient, "2026-03-02")
    make_staff(patient.study)
    counts, now = [], timezone.now()
    for hours in (1, 2, 25, 49):
        if hours == 49:
            mark_seen(**by(), occurrence=patient.occurrences.get())
        tick(now=now + timedelta(hours=hours))
        counts.append(notices().count())
    assert counts == [1, 1, 2, 2]


def test_reminders_follow_an_appointment():
    patient = make_participant(make_study(clinic_with_appointments(closing_reminder_days=0)))
    moved, cancelled = (
        record_event(**by(), participant=patient, event="appointment", on=date(2026, 3, day))
        for day in (8, 20)
    )
    for day in range(3, 21):
        tick(now=(now := utc(f"2026-03-{day:02} 10:00")))
        if day == 6:
            move_event(**by(now), occurrence=moved, on=date(2026, 3, 14))
            cancel_event(**by(now), occurrence=cancelled, reason="")
    assert [each.created_at.day for each in patient.messages.filter(kind="opening").order_by("pk")] == [5, 11]


def test_the_pages_promise_no_date_until_an_appointment_is_booked(client):
    patient = make_participant(make_study(clinic_with_appointments()))
    assert "around your next appointment" in client.get(link_url(patient), follow=True).text
    assert client.get("/me/reminders.ics").url == "/me/"
    record_event(**by(), participant=patient, event="appointment", on=date(2026, 3, 10))
    assert "Opens on Saturday 7 March" in text_of(client.get("/me/"))
    assert "DTSTART;VALUE=DATE:20260307" in client.get("/me/reminders.ics").text
