"""Every staff route, tried by everyone. A new route must be added to ROUTES."""

import pytest
from django.test import Client
from django.urls import get_resolver, reverse

from epro.studies.links import link_url
from epro.studies.models import Membership, Role
from tests.support.builders import complete_form, make_participant, make_staff, make_study

SITE = {Role.COORDINATOR, Role.CLINICIAN}
READERS = SITE | {Role.MANAGER, Role.MONITOR}
ROUTES = {
    "studies": set(Role),
    "study": set(Role),
    "participants": READERS,
    "participant": READERS,
    "response": READERS,
    "trend": READERS,
    "report": READERS,
    "enrol": SITE,
    "link": SITE,
    "details": SITE,
    "day_one": SITE,
    "visit": SITE,
    "release": SITE,
    "unscheduled": SITE,
    "mailbox": SITE,
    "exports": {Role.MANAGER, Role.COORDINATOR, Role.SPONSOR},
}


def parameters():
    _, portal = get_resolver().namespace_dict["portal"]
    return {route.name: list(route.pattern.converters) for route in portal.url_patterns}


@pytest.fixture
def participant(study):
    return make_participant(study, name="Zelda Secret", email="zelda@example.org", phone="020 7946 0999")


@pytest.fixture
def values(study, participant):
    response = complete_form(participant, "mlhfq")
    return {
        "study": study.code,
        "participant": participant.code,
        "response": response.pk,
        "assessment": response.assessment_id,
        "visit": "week4",
        "instrument": "mlhfq",
        "score": "total",
    }


def urls(values, having=None):
    return {
        name: reverse(f"portal:{name}", kwargs={key: values[key] for key in keys})
        for name, keys in parameters().items()
        if not having or having in keys
    }


def signed_in(staff):
    client = Client()
    client.force_login(staff)
    return client


def statuses(client, addresses):
    return {send(url).status_code for url in addresses.values() for send in (client.get, client.post)}


def test_every_route_is_listed():
    assert set(parameters()) == set(ROUTES)


@pytest.mark.parametrize("role", Role)
def test_a_role_opens_its_pages_and_no_others(role, study, participant, values):
    client = signed_in(make_staff(study, role))
    for name, url in urls(values).items():
        if role not in ROUTES[name]:
            assert statuses(client, {name: url}) == {403}, name
            continue
        page = client.get(url, follow=True)
        assert page.status_code == 200, name
        assert page["Cache-Control"] == "no-store"
        if role not in SITE:
            for secret in ("Zelda", "zelda@", "7946 0999", link_url(participant)):
                assert secret.encode() not in page.getvalue(), name


@pytest.mark.parametrize("who", ["visitor", "patient", "deactivated"])
def test_outsiders_are_sent_to_sign_in(who, client, study, participant, values):
    if who == "patient":
        assert client.get(link_url(participant), follow=True).status_code == 200
    if who == "deactivated":
        client.force_login(staff := make_staff(study))
        staff.is_active = False
        staff.save()
    for url in urls(values).values():
        for send in (client.get, client.post):
            assert send(url).url.startswith("/accounts/login/?next="), url


def test_another_site_finds_no_participant(study, values):
    client = signed_in(make_staff(study, site="02"))
    assert statuses(client, urls(values, "participant")) == {404}
    for url in urls(values).values():
        assert b"Zelda" not in client.get(url).getvalue()


def test_another_study_finds_nothing(values):
    client = signed_in(make_staff(make_study(code="OTHER"), site=None))
    assert statuses(client, urls(values, "study")) == {404}
    assert "TEST" not in client.get("/").text


def test_a_revoked_role_finds_nothing(coordinator, values):
    Membership.objects.update(revoked_at="2026-03-02 18:00Z")
    assert statuses(coordinator, urls(values, "study")) == {404}


@pytest.mark.parametrize("parameter", ["response", "assessment"])
def test_a_record_is_not_reached_through_another_participant(parameter, study, values):
    values["participant"] = make_participant(study, site="02").code
    assert statuses(signed_in(make_staff(study, site="02")), urls(values, parameter)) == {404}
