"""Inviting staff, and changing their roles."""

import re
from datetime import timedelta

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.verification import verify
from epro.errors import NotAllowed, Refused
from epro.studies import invitations
from epro.studies.models import Invitation, Role, Staff, Study
from epro.studies.staffing import grant_role, revoke_role
from tests.support.builders import PASSWORD, make_staff, make_study
from tests.support.letters import link_in
from tests.support.portal import text_of

STAFF, ACCEPT, NEW = "/studies/TEST/staff/", "/accounts/invitation/", "new@example.org"
ACCOUNT = {"name": "Synthetic Newcomer", "password": PASSWORD, "again": PASSWORD}


@pytest.fixture
def manager(client, study):
    client.force_login(staff := make_staff(study, Role.MANAGER, site=None))
    return staff


def invite(client, email=NEW, role="coordinator", **more):
    return client.post(f"{STAFF}invite/", {"email": email, "role": role, **more}).context["link"]


def opened(link):
    (browser := Client()).get(link)
    return browser


def roles(email=NEW):
    held = Staff.objects.get(email=email).memberships.filter(revoked_at=None).order_by("pk")
    return list(held.values_list("study__code", "role", "site__code", "sees_arm"))


def test_an_invitation_makes_one_account_and_its_secret_is_stored_nowhere(client, manager):
    link = invite(client, "New@Example.org", site="02", sees_arm="on")
    first, second = opened(link), opened(link)
    assert "too short" in first.post(ACCEPT, ACCOUNT | {"password": "x7!", "again": "x7!"}).text
    assert "not the same" in first.post(ACCEPT, ACCOUNT | {"again": "other"}).text
    assert "TEST" in first.post(ACCEPT, ACCOUNT, follow=True).text
    assert second.post(ACCEPT, ACCOUNT).status_code == 404
    assert roles() == [("TEST", "coordinator", "02", True)]
    assert not Staff.objects.get(email=NEW).address_confirmed
    assert link.split("/")[-2] not in str([*Invitation.objects.values(), *Entry.objects.values()])
    assert verify(actor=SYSTEM, now=timezone.now()).problems == []


def test_with_a_mail_server_the_inviter_never_sees_the_link(client, manager, mail_server):
    page = client.post(f"{STAFF}invite/", {"email": NEW, "role": "monitor"}, follow=True)
    [mail] = mail_server.inbox
    link = link_in(mail.get_content())
    assert mail["To"] == NEW
    assert link not in page.text
    opened(link).post(ACCEPT, ACCOUNT)
    assert Staff.objects.get(email=NEW).address_confirmed
    mail_server.refusals.append("550 No")
    assert "could not be sent" in client.post(f"{STAFF}invite/", {"email": NEW, "role": "sponsor"}).text


@pytest.mark.parametrize("ending", ["expired", "withdrawn", "replaced", "sender left"])
def test_an_invitation_stops_working(ending, client, study, manager, time_machine):
    browser, address = opened(invite(client)), f"{STAFF}invitations/{Invitation.objects.get().pk}/"
    assert browser.get(ACCEPT).status_code == 200
    if ending == "expired":
        time_machine.shift(timedelta(days=7, seconds=1))
    elif ending == "sender left":
        make_staff(study, Role.MANAGER, site=None)
        left = client.post(f"{STAFF}roles/{manager.memberships.get().pk}/revoke/", {"reason": "Left"})
        assert left.url == "/"
    else:
        client.post(address + ("withdraw/" if ending == "withdrawn" else "again/"))
    assert browser.post(ACCEPT, ACCOUNT).status_code == 404
    assert not Staff.objects.filter(email=NEW).exists()


def test_an_existing_account_accepts_only_by_signing_in(client, manager):
    owner = make_staff(make_study(code="OTHER"))
    link = invite(client, owner.email, "monitor")
    assert "Sign out, then open the link again" in client.get(link, follow=True).text
    client.post(ACCEPT)
    browser = opened(link)
    mine = "the inviter's own password"
    assert "Sign in to accept" in browser.post(ACCEPT, ACCOUNT | {"password": mine, "again": mine}).text
    with pytest.raises(NotAllowed):
        invitations.accept(actor=manager.actor, now=timezone.now(), invitation=Invitation.objects.get())
    assert len(roles(owner.email)) == 1
    browser.post("/accounts/login/", {"login": owner.email, "password": PASSWORD})
    browser.post(ACCEPT)
    assert roles(owner.email)[1] == ("TEST", "monitor", None, False)


def test_whoever_took_an_address_first_gets_nothing_from_another_studys_invitation(client, manager):
    (squatter := opened(invite(client))).post(ACCEPT, ACCOUNT)
    other = make_study(code="OTHER")
    invitations.invite(actor=SYSTEM, now=timezone.now(), study=other, email=NEW, role=Role.CLINICIAN)
    assert squatter.post(ACCEPT).status_code == 404
    assert squatter.get("/studies/OTHER/").status_code == 404


@pytest.mark.parametrize("blinded", [Role.INTERVIEWER, Role.GRADER, Role.ADJUDICATOR])
def test_a_blinded_role_goes_with_no_other_kind_and_no_arm(blinded, study):
    by = {"actor": SYSTEM, "now": timezone.now(), "study": study}
    blind = make_staff(study, blinded)
    for staff, role in [(blind, Role.SPONSOR), (make_staff(study, site="02"), blinded)]:
        with pytest.raises(Refused, match="unblind"):
            grant_role(**by, staff=staff, role=role)
    with pytest.raises(Refused, match="treatment arm"):
        grant_role(**by, staff=blind, role=blinded, sees_arm=True)
    grant_role(**by | {"study": make_study(code="OTHER")}, staff=blind, role=Role.MANAGER, sees_arm=True)


def test_two_invitations_cannot_unblind_between_them(client, manager):
    links = [invite(client, role=role) for role in ("grader", "clinician")]
    (browser := opened(links[0])).post(ACCEPT, ACCOUNT)
    browser.get(links[1])
    assert "unblind" in browser.post(ACCEPT).text
    assert roles() == [("TEST", "grader", None, False)]


def test_a_study_keeps_a_manager_who_can_sign_in(client, study, manager):
    Staff.objects.filter(pk=make_staff(study, Role.MANAGER, site=None).pk).update(is_active=False)
    address = f"{STAFF}roles/{manager.memberships.get().pk}/"
    assert "last manager" in client.post(f"{address}revoke/", {"reason": "Left"}).text
    assert "last manager" in client.post(address, {"role": "monitor"}).text
    assert "whole study" in client.post(address, {"role": "manager", "site": "01"}).text
    assert roles(manager.email) == [("TEST", "manager", None, False)]


def test_roles_are_changed_added_and_revoked_even_in_a_locked_study(client, study, manager):
    Study.objects.update(status="locked")
    staff = make_staff(study)
    held = staff.memberships.get()
    address = f"{STAFF}roles/{held.pk}/"
    opened_on = re.search(r'name="opened_on" value="(\w+)"', client.get(address).text)[1]
    client.post(address, {"role": "clinician", "site": "02", "sees_arm": "on"})
    assert "Someone else changed this" in text_of(
        client.post(address, {"role": "monitor", "opened_on": opened_on})
    )
    client.post(f"{address}add/", {"role": "monitor"})
    assert roles(staff.email) == [("TEST", "clinician", "02", True), ("TEST", "monitor", None, False)]
    with pytest.raises(NotAllowed):
        revoke_role(actor=staff.actor, now=timezone.now(), membership=held, reason="Mine")
    client.post(f"{address}revoke/", {"reason": "Moved"})
    assert roles(staff.email) == [("TEST", "monitor", None, False)]


def test_another_studys_role_is_not_found(client, manager):
    theirs = make_staff(make_study(code="OTHER")).memberships.get()
    for ending in ("", "add/", "revoke/"):
        assert client.get(f"{STAFF}roles/{theirs.pk}/{ending}").status_code == 404


@pytest.mark.parametrize("address", [STAFF, "/administration/"])
def test_a_longer_list_makes_no_more_queries(address, client, study, manager):
    Staff.objects.update(is_administrator=True)
    counts = []
    for number in range(3):
        make_staff(study)
        invite(client, f"new{number}@example.org", site="01")
        with CaptureQueriesContext(connection) as queries:
            assert client.get(address).status_code == 200
        counts.append(len(queries))
    assert len(set(counts)) == 1
