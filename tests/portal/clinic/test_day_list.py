import re
from datetime import date, time

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.conduct.events import cancel_event, move_event
from epro.conduct.participation import change_status
from epro.schedule.clinic_template import CLINIC_PARTS
from epro.schedule.protocol import Offset, Visit
from epro.studies.models import Role
from tests.support.builders import complete_form, make_staff, make_study, utc
from tests.support.clinic import TODAY, book, make_clinic, patient_with, scoring
from tests.support.portal import text_of

LIST = "/studies/TEST/clinic/"


@pytest.fixture
def clinic(db, client):
    study = make_clinic()
    client.force_login(make_staff(study, site=None))
    return study


def listed(client, query=""):
    return [row.occurrence.participant.code for row in client.get(LIST + query).context["rows"]]


def fell_to_zero(study, **more):
    participant = patient_with(study, {"2026-02-02": scoring(50)}, **more)
    book(participant)
    complete_form(participant, "kccq-12", **scoring(0))
    return participant


def test_it_shows_who_has_answered_with_score_change_and_alerts(client, clinic):
    fell_to_zero(clinic, name="Ada Fall")
    book(patient_with(clinic, {"2026-01-05": scoring(100)}, name="Bo Early"), at=time(8))
    page = text_of(client.get(LIST))
    assert "Clinic list for Monday 2 Mar 2026" in page
    assert "1 of 2 has answered" in page
    assert "08:00 Bo Early 01-002 Not answered KCCQ-12 Was 100 on 5 Jan 2026 – None Tablet" in page
    assert (
        "09:30 Ada Fall 01-001 Answered KCCQ-12, 2 Mar 2026 0 "
        "50 points worse A meaningful change (5 or more) Was 50 on 2 Feb 2026"
    ) in page
    assert "Alert KCCQ overall summary below 25 Alert KCCQ overall summary 10 or more points worse" in page
    assert "KCCQ-12, Overall summary: 0 to 100, higher is better." in page
    assert page.index("Bo Early") < page.index("Ada Fall")
    then = text_of(client.get(LIST + "?day=2026-02-02"))
    assert "2 Feb 2026 50 First score" in then


def test_it_follows_a_moved_or_cancelled_appointment(client, clinic):
    by = {"actor": SYSTEM, "now": timezone.now()}
    move_event(**by, occurrence=book(patient_with(clinic)), on=date(2026, 3, 9), reason="Asked")
    cancel_event(**by, occurrence=book(patient_with(clinic)), reason="Asked")
    assert (listed(client), listed(client, "?day=2026-03-09")) == ([], ["01-001"])
    assert "Not open yet KCCQ-12, opens 6 Mar 2026" in text_of(client.get(LIST + "?day=2026-03-09"))


def test_cancelling_from_the_list_returns_to_it(client, clinic):
    book(patient_with(clinic), date(2026, 3, 9))
    day = LIST + "?day=2026-03-09"
    link = re.search(r'href="([^"]+)">Cancel<', client.get(day).text)[1]
    assert client.post(link, {"reason": "Asked"}).url == day
    assert listed(client, "?day=2026-03-09") == []


def test_someone_who_died_is_listed_only_on_the_days_before(client, clinic):
    participant = patient_with(clinic, {"2026-02-02": scoring(50)})
    book(participant)
    by = {"actor": SYSTEM, "now": timezone.now(), "participant": participant}
    change_status(**by, status="died", on=date(2026, 3, 1), reason="Told by the family")
    assert (listed(client), listed(client, "?day=2026-02-02")) == ([], ["01-001"])
    assert "no longer taking part: 01-001 (died)" in text_of(client.get(LIST))
    assert "Tablet" not in text_of(client.get(LIST + "?day=2026-02-02"))


def test_today_is_each_sites_own(client, clinic, time_machine):
    for site in ("01", "02"):
        participant = patient_with(clinic, site=site)
        book(participant, TODAY)
        book(participant, date(2026, 3, 3))
    # It is Tuesday in London, and still Monday in Chicago.
    time_machine.move_to(utc("2026-03-03 01:00"), tick=False)
    client.force_login(make_staff(clinic, site=None))
    shown = client.get(LIST).context
    assert [row.occurrence.on.day for row in shown["rows"]] == [3, 2]
    assert (shown["previous"], shown["next"]) == ("2026-03-02", "2026-03-03")
    assert "for Monday 2 Mar 2026" in text_of(client.get(LIST + "?site=02"))


def test_a_reader_sees_only_their_sites_and_what_their_role_allows(client, clinic):
    fell_to_zero(clinic, name="Ada Fall")
    book(patient_with(clinic, site="02"))
    client.force_login(make_staff(clinic, Role.MONITOR))
    page = text_of(client.get(LIST))
    assert (listed(client), listed(client, "?site=02")) == (["01-001"], [])
    assert "PDF of 01-001" in page
    assert "Ada" not in page
    assert "Tablet" not in page


def test_a_follow_up_after_the_appointment_is_not_awaited(client, db):
    later = Visit(key="after", name="After", due=Offset(anchor="appointment", weeks=1), forms=("pgis",))
    study = make_clinic(visits=(*CLINIC_PARTS["visits"], later))
    fell_to_zero(study)
    client.force_login(make_staff(study))
    page = text_of(client.get(LIST))
    assert "1 of 1 has answered" in page
    assert "PGIS" not in page


@pytest.mark.parametrize("day", ["soon", "0001-01-01", "9999-12-31"])
def test_a_bad_day_is_explained(client, clinic, day):
    assert client.get(LIST, {"day": day}).context["filters"].errors["day"]


def test_more_patients_cost_no_more_queries(client, clinic):
    def queries():
        with CaptureQueriesContext(connection) as made:
            client.get(LIST)
        return len(made)

    fell_to_zero(clinic)
    queries()
    for_one = queries()
    fell_to_zero(clinic, site="02")
    book(patient_with(clinic))
    assert queries() == for_one


def test_the_menu_has_it_only_where_there_are_appointments(client, clinic):
    assert "Clinic list" in text_of(client.get("/studies/TEST/participants/"))
    client.force_login(make_staff(make_study(code="TRIAL")))
    assert "Clinic list" not in text_of(client.get("/studies/TRIAL/participants/"))
