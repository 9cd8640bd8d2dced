from datetime import timedelta

import pytest
from allauth.mfa.totp.internal.auth import TOTP
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.audit.models import Entry
from epro.conduct.verification import verify
from epro.errors import NotAllowed
from epro.studies.accounts import first_administrator_token, set_administrator
from epro.studies.models import Role, Staff
from epro.studies.staffing import create_staff
from tests.support.builders import PASSWORD, make_staff


@pytest.fixture
def administrator(client):
    details = {"email": "admin@example.org", "name": "Synthetic Admin", "password": PASSWORD}
    staff = create_staff(actor=SYSTEM, now=timezone.now(), is_administrator=True, **details)
    client.force_login(staff)
    return staff


def act(client, route, staff):
    """Sends the form, and again if it warns."""
    address = reverse(f"portal:{route}", args=[staff.pk])
    page = client.post(address, {"reason": "Asked"})
    if page.context and page.context.get("warnings"):
        return client.post(address, {"reason": "Asked", "accepted": page.context["accepted"]})
    return page


def signed_in(staff):
    (browser := Client()).force_login(staff)
    return browser


def test_the_first_link_makes_one_administrator(client):
    now = timezone.now()
    token, stale = first_administrator_token(now), first_administrator_token(now - timedelta(hours=25))
    form = {"name": "Synthetic Admin", "email": "a@example.org", "password": PASSWORD, "again": PASSWORD}
    for wrong in (stale, f"9{token}", token[:-1], "x"):
        assert client.post(f"/accounts/first/{wrong}/", form).status_code == 404
    assert client.post(f"/accounts/first/{token}/", form).url == "/"
    assert Client().post(f"/accounts/first/{token}/", form | {"email": "b@example.org"}).status_code == 404
    assert list(Staff.objects.values_list("email", "is_administrator")) == [("a@example.org", True)]


def test_deactivating_ends_sessions_for_good(client, administrator, study):
    staff = make_staff(study)
    in_use, left_open = signed_in(staff), signed_in(staff)
    act(client, "deactivate_account", staff)
    assert in_use.get("/").status_code == 302
    act(client, "reactivate_account", staff)
    assert left_open.get("/").status_code == 302
    assert in_use.post("/accounts/login/", {"login": staff.email, "password": PASSWORD}).url == "/"
    assert verify(actor=SYSTEM, now=timezone.now()).problems == []


def test_an_administrator_always_remains(client, administrator, study):
    for route in ("deactivate_account", "demote_account"):
        assert "Ask another administrator" in act(client, route, administrator).text
    staff = make_staff(study)
    with pytest.raises(NotAllowed):
        set_administrator(
            actor=staff.actor, now=timezone.now(), staff=staff, administrator=True, reason="Mine"
        )
    act(client, "promote_account", staff)
    act(signed_in(staff), "demote_account", administrator)
    assert client.get("/administration/").status_code == 403


def test_a_lost_second_factor_and_password_are_reset(client, administrator, study):
    staff = make_staff(study)
    TOTP.activate(staff, "A" * 32)
    browser = signed_in(staff)
    act(client, "reset_second_factor", staff)
    assert browser.get("/").status_code == 302
    form = browser.get(act(client, "reset_password", staff).context["link"]).url
    browser.post(form, {"password1": "another long password", "password2": "another long password"})
    assert (
        browser.post("/accounts/login/", {"login": staff.email, "password": "another long password"}).url
        == "/"
    )
    assert list(
        Entry.objects.filter(reason__text="Asked").order_by("pk").values_list("action", "actor_id")
    ) == [
        ("staff.second_factor_reset", administrator.pk),
        ("staff.password_reset_issued", administrator.pk),
    ]


def test_a_study_whose_manager_was_deactivated_gets_another(client, administrator, study):
    manager = make_staff(study, Role.MANAGER, site=None)
    warned = client.post(reverse("portal:deactivate_account", args=[manager.pk]), {"reason": "Left"})
    assert "TEST will have no manager" in warned.text
    act(client, "deactivate_account", manager)
    assert "TEST has no manager" in client.get("/administration/").text
    assert client.get("/studies/TEST/staff/").status_code == 404
    page = client.post("/administration/manager/", {"study": "TEST", "email": administrator.email})
    client.post(client.get(page.context["link"]).url)
    assert client.get("/studies/TEST/staff/").status_code == 200
