"""Every staff route, tried by everyone. A new route must be listed in a module of routes/."""

from importlib import import_module
from pkgutil import iter_modules

import pytest
from django.test import Client
from django.urls import get_resolver, reverse

from epro.studies.links import link_url
from epro.studies.models import Membership, Role
from tests.portal import routes
from tests.support.builders import complete_form, make_participant, make_staff, make_study
from tests.support.roles import AT_A_SITE, SEE_NAMES

LISTS = [import_module(f"{routes.__name__}.{each.name}") for each in iter_modules(routes.__path__)]
ROUTES = {name: (roles, module) for module in LISTS for name, roles in module.ROUTES.items()}


def parameters():
    _, portal = get_resolver().namespace_dict["portal"]
    return {route.name: list(route.pattern.converters) for route in portal.url_patterns}


@pytest.fixture
def participant(study):
    return make_participant(study, name="Zelda Secret", email="zelda@example.org", phone="020 7946 0999")


@pytest.fixture
def values(study, participant):
    """For each list of routes, what its addresses point to."""
    response = complete_form(participant, "mlhfq")
    shared = {
        "study": study.code,
        "participant": participant.code,
        "response": response.pk,
        "assessment": response.assessment_id,
        "visit": "week4",
        "instrument": "mlhfq",
        "score": "total",
    }
    return {
        module: shared | (module.values(study, participant) if hasattr(module, "values") else {})
        for module in LISTS
    }


def urls(values, having=()):
    return {
        name: reverse(f"portal:{name}", kwargs={key: values[ROUTES[name][1]][key] for key in keys})
        for name, keys in parameters().items()
        if name in ROUTES and set(having) <= set(keys)
    }


def signed_in(staff):
    client = Client()
    client.force_login(staff)
    return client


def everything_at(study, site):
    """Someone with every role that works at one site, so that only the site can be why a page is refused."""
    staff = make_staff(study, site=site)
    for role in AT_A_SITE:
        Membership.objects.create(staff=staff, study=study, role=role, site=study.sites.get(code=site))
    return signed_in(staff)


def statuses(client, addresses):
    return {send(url).status_code for url in addresses.values() for send in (client.get, client.post)}


def test_every_route_is_listed():
    assert set(parameters()) == set(ROUTES)


@pytest.mark.parametrize("role", Role)
def test_a_role_opens_its_pages_and_no_others(role, study, participant, values):
    client = signed_in(make_staff(study, role, site=None))
    for name, url in urls(values).items():
        if role not in ROUTES[name][0]:
            assert statuses(client, {name: url}) == {403}, name
            continue
        page = client.get(url, follow=True)
        assert page.status_code == 200, name
        assert page["Cache-Control"] == "no-store"
        if role not in SEE_NAMES:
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
    client = everything_at(study, "02")
    assert statuses(client, urls(values, ["participant"])) == {404}
    for url in urls(values).values():
        assert b"Zelda" not in client.get(url).getvalue()


def test_another_study_finds_nothing(values):
    client = signed_in(make_staff(make_study(code="OTHER"), site=None))
    assert statuses(client, urls(values, ["study"])) == {404}
    assert "TEST" not in client.get("/").text


def test_a_revoked_role_finds_nothing(coordinator, values):
    Membership.objects.update(revoked_at="2026-03-02 18:00Z")
    assert statuses(coordinator, urls(values, ["study"])) == {404}


@pytest.mark.parametrize("parameter", ["response", "assessment"])
def test_a_record_is_not_reached_through_another_participant(parameter, study, values):
    other = make_participant(study, site="02")
    for each in values.values():
        each["participant"] = other.code
    client = everything_at(study, "02")
    assert statuses(client, urls(values, ["participant", parameter])) == {404}
