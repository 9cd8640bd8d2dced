"""The pages for events and cohorts, and the Visits table that follows them."""

import re
from datetime import date, time, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.events import record_event
from epro.conduct.occurrences.reports import report_event
from epro.schedule.protocol import Event
from tests.support.builders import make_participant, make_staff, make_study
from tests.support.events import END_OF_TREATMENT, HOSPITAL_STAY, clinic_with_appointments, trial_with_events
from tests.support.portal import text_of

HOME = "/studies/TEST/participants/01-001/"
TODAY = date(2026, 3, 2)


@pytest.fixture
def study():
    return make_study(trial_with_events())


@pytest.fixture
def outpatient(client):
    study = make_study(clinic_with_appointments())
    client.force_login(make_staff(study))
    return make_participant(study)


def record(participant, event, on):
    return record_event(actor=SYSTEM, now=timezone.now(), participant=participant, event=event, on=on)


def visits(client):
    return text_of(client.get(HOME)).split("Visit Date Status Actions ")[1]


def test_the_visits_table_follows_the_cohort_and_the_events(coordinator, study):
    participant = make_participant(study, day_one=TODAY)
    table = visits(coordinator)
    assert "Week 8" not in table
    assert "Follow-up – Needs End of treatment After a stay – With each Hospital stay" in table
    coordinator.post(HOME + "cohort/", {"cohort": "Extension"})
    assert "Week 8 27 Apr 2026 By protocol Book" in visits(coordinator)
    record(participant, "eot", TODAY)
    table = visits(coordinator)
    assert "Week 8 27 Apr 2026 Cancelled Month 3" in table
    assert "Follow-up 9 Mar 2026 By protocol Book" in table


def test_a_visit_names_the_event_that_is_its_day_one(client):
    implant = Event(key="implant", name="Implant", marks="day_one")
    study = make_study(trial_with_events(events=(implant, END_OF_TREATMENT, HOSPITAL_STAY)))
    client.force_login(make_staff(study))
    make_participant(study)
    assert "Week 4 – Needs Implant" in visits(client)


def test_an_end_of_treatment_waits_until_its_consequences_are_accepted(coordinator, study):
    participant = make_participant(study, day_one=TODAY)
    url, sent = HOME + "events/new/eot/", {"on": "2026-03-02", "ground": "adverse_event"}
    warned = coordinator.post(url, sent)
    assert "These will be cancelled: Baseline (2 Mar 2026), Week 4" in text_of(warned)
    assert not participant.occurrences.exists()
    coordinator.post(url, sent | {"accepted": warned.context["accepted"]})
    assert participant.status_changes.get().ground == "adverse_event"
    assert coordinator.get(url).url == f"{HOME}events/{participant.occurrences.get().pk}/move/"


def test_an_appointment_is_booked_moved_and_cancelled_from_another_page(client, outpatient):
    back = "?next=/studies/TEST/today/"
    booked = client.post(f"{HOME}events/new/appointment/{back}", {"on": "2026-03-10", "at": "09:30"})
    appointment = outpatient.occurrences.get()
    assert (booked.url, appointment.at) == ("/studies/TEST/today/", time(9, 30))
    again = client.post(f"{HOME}events/new/appointment/", {"on": "2026-03-10", "at": "11:00"})
    assert "Appointment is already recorded, on 10 Mar 2026." in text_of(again)
    client.post(f"{HOME}events/{appointment.pk}/move/", {"on": "2026-03-12", "at": "14:00"})
    assert "Appointment 12 Mar 2026, 14:00" in text_of(client.get(HOME))
    assert client.post(f"{HOME}events/{appointment.pk}/cancel/?next=//example.org/").url == HOME
    assert outpatient.assessments.get().status == "cancelled"


def test_many_appointments_make_the_page_no_longer_and_cost_no_more(client, outpatient):
    def shown():
        with CaptureQueriesContext(connection) as queries:
            page = client.get(HOME).text
        return re.sub(r"(?s)<details.*?</details>", "", page).count("<tr>"), len(queries)

    for week in range(1, 13):
        record(outpatient, "appointment", TODAY + timedelta(weeks=week))
        if week == 4:
            client.get(HOME)
            with_four = shown()
    assert shown() == with_four
    assert "9 more: earlier, later or cancelled" in text_of(client.get(HOME))


def test_a_patients_report_stays_on_today_until_it_is_seen(coordinator, study):
    participant = make_participant(study)
    by = {"actor": participant.actor, "now": timezone.now()}
    stay = report_event(**by, participant=participant, event="stay", on=TODAY)
    assert "Hospital stay, 2 Mar 2026" in text_of(coordinator.get("/studies/TEST/today/"))
    coordinator.post(f"{HOME}events/{stay.pk}/report/", {"note": "Called the ward"})
    assert "Hospital stay" not in text_of(coordinator.get("/studies/TEST/today/"))
