import socket
from argparse import ArgumentParser

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from epro.errors import Refused
from epro.management.serving import add_port_argument, check_port, prepare
from tests.support.builders import make_participant, make_study
from tests.support.letters import follow, link_in
from tests.support.servers import HOST, listening, wait_for


def test_without_redis_the_server_sends_the_email_itself(mail_server, start_site):
    site = start_site()
    make_participant(make_study(), email="pat@example.org")
    [email] = wait_for(lambda: mail_server.inbox, "the e-mail", site)
    link = link_in(email.get_content())
    assert link.startswith(f"{site.url}/p/")
    assert "020 7946 0001" in follow(link)[1]
    assert link[-26:] not in site.output


def test_the_server_keeps_ticking_after_a_tick_fails(mail_server, start_site):
    site = start_site()
    study = make_study()
    wait_for(lambda: follow(f"{site.url}/static/django_htmx/django-htmx.js"), "a first answer", site)
    with connection.cursor() as cursor:
        cursor.execute("ALTER TABLE reminders_reminder RENAME TO set_aside")
        try:
            wait_for(lambda: "The tick failed" in site.output, "a failure", site)
        finally:
            cursor.execute("ALTER TABLE set_aside RENAME TO reminders_reminder")
    make_participant(study)
    assert len(wait_for(lambda: mail_server.inbox, "the e-mail", site)) == 1


def test_a_garbled_request_is_logged_without_its_path_and_ctrl_c_stops_the_server(start_site):
    site = start_site()
    with socket.create_connection((HOST, site.port)), socket.create_connection((HOST, site.port)) as client:
        client.sendall(b"GET /p/thesecret\r\n\r\n")
        assert b" 400 " in client.recv(100)
        assert site.press_ctrl_c() == 0
    assert not listening(site.port)
    assert f"Serving at {site.url}/" in site.output
    assert "Invalid request" in site.output
    assert "thesecret" not in site.output
    assert "Traceback" not in site.output


def test_a_port_that_is_taken_is_refused():
    with socket.create_server((HOST, 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(Refused, match=f"Port {port} cannot be used: address already in use"):
            check_port(port)
    check_port(port)


@pytest.mark.parametrize("port", ["0", "65536", "http"])
def test_a_port_must_be_a_port(port):
    with pytest.raises(CommandError, match="a number from 1 to 65535"):
        call_command("serve", "--port", port)


@pytest.mark.parametrize(
    ("variable", "arguments", "expected"),
    [("", [], 8000), ("8123", [], 8123), ("8123", ["--port=8124"], 8124)],
)
def test_the_flag_comes_before_the_environment(monkeypatch, variable, arguments, expected):
    monkeypatch.setenv("PORT", variable)
    add_port_argument(parser := ArgumentParser())
    assert parser.parse_args(arguments).port == expected


@pytest.mark.parametrize(
    ("variable", "expected"), [("", "http://127.0.0.1:8123"), ("http://localhost:9", "http://localhost:9")]
)
def test_links_follow_the_port_unless_a_base_url_is_set(db, settings, monkeypatch, variable, expected):
    monkeypatch.setenv("EPRO_BASE_URL", variable)
    settings.EPRO_BASE_URL, settings.CSRF_TRUSTED_ORIGINS = "http://localhost:9", ["http://localhost:9"]
    prepare(8123)
    assert [settings.EPRO_BASE_URL, *settings.CSRF_TRUSTED_ORIGINS] == [expected, expected]
