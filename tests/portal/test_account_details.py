"""Correcting a staff member's name or e-mail address."""

from datetime import timedelta

import pytest
from allauth.account.models import EmailAddress
from django.test import Client
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.verification import verify
from epro.errors import NotAllowed, Refused
from epro.portal.auth import staff_mail
from epro.responses.review.record_digest import record_digest
from epro.responses.review.signing import sign_record, signatures_of
from epro.studies.account_details import accept_email, correct_name, propose_email, proposed_email
from epro.studies.accounts import set_active
from epro.studies.staffing import create_staff
from tests.support.builders import PASSWORD, make_participant, make_staff

NEW = "right@example.org"


@pytest.fixture
def administrator():
    details = {"email": "admin@example.org", "name": "Synthetic Admin", "password": PASSWORD}
    return create_staff(**by(), **details, is_administrator=True)


@pytest.fixture
def told(monkeypatch):
    addresses = []
    monkeypatch.setattr(staff_mail, "_send", lambda to, subject, body: addresses.append(to) or True)
    return addresses


def by(staff=None):
    return {"actor": staff.actor if staff else SYSTEM, "now": timezone.now()}


def signs_in(email, client=None):
    return (client or Client()).post(
        "/accounts/login/", {"login": email, "password": PASSWORD}
    ).status_code == 302


def test_a_signature_and_the_trail_keep_the_name_of_their_time(study, client):
    clinician, participant = make_staff(study, "clinician"), make_participant(study)
    sign_record(
        **by(clinician), participant=participant, password=PASSWORD, digest=record_digest(participant)
    )
    client.force_login(clinician)
    assert (
        "Ada Married"
        in client.post("/accounts/name/", {"name": "Ada Married", "reason": "Wed"}, follow=True).text
    )
    [signed] = signatures_of(participant)
    assert (signed.signature.name, signed.valid) == ("Synthetic clinician", True)
    assert Entry.objects.get(action="record.signed").actor_name.startswith("Synthetic clinician <")


def test_only_an_administrator_corrects_a_colleague(study, administrator):
    staff, manager = make_staff(study), make_staff(study, "manager", site=None)
    with pytest.raises(NotAllowed):
        correct_name(**by(manager), staff=staff, name="Ada", reason="Slip")
    with pytest.raises(NotAllowed):
        propose_email(**by(staff), staff=staff, email=NEW, reason="Slip")
    with pytest.raises(Refused, match="already has an account"):
        propose_email(**by(administrator), staff=staff, email=manager.email.upper(), reason="Slip")
    with pytest.raises(Refused, match="cannot hold"):
        correct_name(**by(administrator), staff=staff, name="Ada <boss@example.org>", reason="Slip")


def test_an_address_changes_only_when_its_owner_accepts(study, administrator, client, told):
    staff, own = make_staff(study), Client()
    old = staff.email
    EmailAddress.objects.create(user=staff, email=old, primary=True)
    client.force_login(administrator)
    client.post(f"/administration/accounts/{staff.pk}/email/", {"email": NEW, "reason": "Mistyped"})
    assert (told, signs_in(NEW)) == ([old, NEW], False)
    with pytest.raises(NotAllowed):
        accept_email(**by(administrator), staff=staff, email=NEW)
    assert signs_in(old, own)
    assert NEW in own.get("/accounts/").text
    own.post("/accounts/new-email/", {"email": NEW, "answer": "accept"})
    assert (told[2:], signs_in(NEW), signs_in(old)) == ([old], True, False)
    assert Entry.objects.get(action="staff.email_corrected").reason.text == "Mistyped"
    assert proposed_email(staff, timezone.now()) == ""
    assert not verify(**by()).problems


def test_a_browser_left_signed_in_cannot_accept_without_the_password(study, administrator, client):
    client.force_login(staff := make_staff(study))
    propose_email(**by(administrator), staff=staff, email=NEW, reason="Mistyped")
    reply = client.post("/accounts/new-email/", {"email": NEW, "answer": "accept"})
    assert reply.url.startswith("/accounts/confirm/")


def test_a_proposal_lapses_with_time_a_newer_one_or_its_sender(study, administrator):
    staff, now = make_staff(study), timezone.now()
    for email in ("first@example.org", NEW):
        propose_email(**by(administrator), staff=staff, email=email, reason="Mistyped")
    with pytest.raises(Refused, match="no longer proposed"):
        accept_email(**by(staff), staff=staff, email="first@example.org")
    assert [proposed_email(staff, now + timedelta(days=days)) for days in (6, 7)] == [NEW, ""]
    set_active(**by(), staff=administrator, active=False, reason="Left")
    assert proposed_email(staff, now) == ""
