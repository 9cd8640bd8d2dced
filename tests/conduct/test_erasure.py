from datetime import date

import pytest
from django.db import connection

from epro.audit.actors import SYSTEM
from epro.audit.trail import recording
from epro.conduct.enrolment import change_contact
from epro.conduct.erasure import erase_identity
from epro.conduct.scheduling import set_day_one
from epro.conduct.tick import tick
from epro.conduct.verification import verify
from epro.errors import NotAllowed, Refused
from epro.reminders.models import Message
from epro.responses.models import Answer, Score
from epro.studies.identity import Contact, contact_of
from epro.studies.links import link_url
from epro.studies.models import Pin, Role
from epro.studies.pins import choose_pin
from tests.support.builders import complete_form, make_participant, make_staff, make_study, utc
from tests.support.patient import forms_at_enrolment

pytestmark = pytest.mark.django_db
NOW = utc("2026-03-02 12:00")
BY = {"actor": SYSTEM, "now": NOW}
SECRETS = ["Zelda", "Maiden", "Married", "first@", "second@", "7946 0999", "her daughter", "my own shop"]


def secrets_in_the_database():
    with connection.cursor() as cursor:
        dump = ""
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT * FROM {connection.ops.quote_name(table)}")
            dump += repr(cursor.fetchall())
    return [secret for secret in SECRETS if secret in dump]


def test_erasure_in_a_locked_study_leaves_no_identity_in_any_table_and_all_the_coded_data(client):
    study = make_study(forms_at_enrolment("mlhfq", "actg-qol"), now=NOW)
    zelda = make_participant(study, now=NOW, name="Zelda Maiden", email="first@example.org")
    other = make_participant(study, now=NOW, name="Bystander")
    tick(now=NOW)
    assert Message.objects.get(participant=zelda).address.text == "first@example.org"
    contact = Contact("Zelda Married", "second@example.org", "020 7946 0999")
    change_contact(**BY, participant=zelda, contact=contact)
    set_day_one(**BY, participant=zelda, on=date(2026, 3, 9), reason="Asked by her daughter")
    complete_form(zelda, "mlhfq", now=NOW, every=2)
    complete_form(zelda, "actg-qol", now=NOW, comment="Running my own shop")
    choose_pin(actor=zelda.actor, now=NOW, participant=zelda, typed="2580")
    with recording(**BY, study_id=study.pk) as trail:
        trail.change("study.locked", study, status="locked")
    staff = make_staff(study)
    client.force_login(staff)
    client.post("/studies/TEST/participants/", {"q": "Zelda"}, follow=True)
    answers = list(Answer.objects.values())
    assert secrets_in_the_database() == SECRETS

    erase_identity(actor=staff.actor, now=NOW, participant=zelda, confirmation="01-001")

    assert secrets_in_the_database() == []
    assert (contact_of(zelda), link_url(zelda), Pin.objects.count()) == (Contact(), None, 0)
    assert list(Answer.objects.values()) == answers
    assert Score.objects.get(response__instrument="mlhfq", name="total").value == 42
    other.refresh_from_db()
    assert contact_of(other).name == "Bystander"
    assert verify(**BY).problems == []
    assert "Identity and typed text were erased" in client.get("/studies/TEST/participants/01-001/").text
    assert client.get("/studies/TEST/mailbox/").status_code == 200


def test_it_needs_the_code_and_the_sites_own_staff():
    study = make_study()
    participant = make_participant(study, name="Zelda")
    with pytest.raises(Refused, match="Nothing was erased"):
        erase_identity(**BY, participant=participant, confirmation="01-002")
    for staff in (make_staff(study, site="02"), make_staff(study, Role.MANAGER, site=None)):
        with pytest.raises(NotAllowed):
            erase_identity(actor=staff.actor, now=NOW, participant=participant, confirmation="01-001")
    assert secrets_in_the_database() == ["Zelda"]
