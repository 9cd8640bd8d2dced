import io

import pytest
from django.db import OperationalError, connection

from epro.studies.links import link_url
from tests.support.builders import make_participant, make_staff, make_study, utc

MEGABYTE = 1024 * 1024
UPLOAD = "multipart/form-data; boundary=x"


def announce(client, length, content_type):
    """Posts to a page that reads no body. Returns the status and how much of the body was read."""
    body = io.BytesIO(b"x" * 100)
    sent = {"CONTENT_LENGTH": str(length), "CONTENT_TYPE": content_type, "wsgi.input": body}
    return client.generic("POST", "/accounts/status/", **sent).status_code, body.tell()


@pytest.mark.parametrize(
    ("signed_in", "length", "content_type", "status"),
    [
        (False, 2_621_440, UPLOAD, 401),
        (False, 2_621_441, UPLOAD, 413),
        (True, 2_621_441, "application/x-www-form-urlencoded", 413),
        (True, 201 * MEGABYTE, UPLOAD, 204),
        (True, 201 * MEGABYTE + 1, UPLOAD, 413),
        (False, "many", UPLOAD, 401),
    ],
)
def test_only_staff_may_send_a_large_file(db, client, signed_in, length, content_type, status):
    if signed_in:
        client.force_login(make_staff(make_study()))
    assert announce(client, length, content_type) == (status, 0)


@pytest.fixture
def ask(client, settings, time_machine):
    """The status of a request by way of one proxy. These tests may make no query."""
    settings.EPRO_REQUESTS_PER_MINUTE, settings.ALLAUTH_TRUSTED_PROXY_COUNT = 2, 1
    time_machine.move_to(utc("2026-03-02 18:00"), tick=False)
    return lambda address: client.get("/health/live/", headers={"X-Forwarded-For": address}).status_code


def test_an_address_over_the_limit_waits_for_the_next_minute_and_others_do_not(ask, client, time_machine):
    assert [ask("192.0.2.1") for _ in range(3)] == [200, 200, 429]
    assert ask("192.0.2.2") == 200
    time_machine.shift(45)
    refused = client.get("/me/", headers={"X-Forwarded-For": "192.0.2.1"})
    assert (refused["Retry-After"], "already saved is safe" in refused.text) == ("15", True)
    time_machine.shift(15)
    assert ask("192.0.2.1") == 200


@pytest.mark.parametrize(
    "addresses",
    [
        ["198.51.100.1, 192.0.2.1", "198.51.100.2, 192.0.2.1", "::ffff:192.0.2.1"],
        ["2001:db8::1", "2001:db8::2", "2001:db8::3"],
        ["", "nonsense", "more nonsense"],
    ],
)
def test_one_client_is_counted_as_one(ask, addresses):
    assert [ask(each) for each in addresses] == [200, 200, 429]


def test_pages_allow_nothing_inline_and_no_other_origin(client):
    policy = client.get("/health/live/")["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert {word for rule in policy.split(";") for word in rule.split()[1:]} == {"'none'", "'self'", "data:"}


def test_an_outage_is_a_calm_page_in_the_patients_language_and_then_passes(db, client):
    def away(*query):
        raise OperationalError("the connection is lost")

    client.get(link_url(make_participant(make_study())))
    client.cookies["epro_language"] = "es"
    client.raise_request_exception = False
    with connection.execute_wrapper(away):
        page = client.get("/me/")
    assert (page.status_code, page["Retry-After"], page["Cache-Control"]) == (503, "10", "no-store")
    assert "no está disponible" in page.text
    assert client.get("/me/").status_code == 200
