"""Second factors, passwords, rate limits and the idle limit."""

from datetime import timedelta
from io import StringIO

import pytest
from allauth.mfa.models import Authenticator
from django.core.management import call_command
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from epro.audit.models import Entry
from epro.errors import Refused
from epro.portal.auth.urls import account_urlpatterns
from epro.studies.links import link_url
from epro.studies.models import Staff
from tests.support.accounts import app_code
from tests.support.builders import PASSWORD, make_participant, make_staff
from tests.support.letters import link_in

LOGIN, ADD_APP, CODE = "/accounts/login/", "/accounts/app/add/", "/accounts/code/"
NEW = {"password1": "another long password", "password2": "another long password"}
# What a visitor gets, and with which arguments.
ROUTES = {
    "account_login": (200,),
    "account_logout": (302,),
    "account_inactive": (200,),
    "account_active": (401,),
    "account_status": (401,),
    "account_reauthenticate": (302,),
    "account_change_password": (302,),
    "account_reset_password": (200,),
    "account_reset_password_done": (200,),
    "account_reset_password_from_key": (200, "1", "wrong"),
    "account_first_administrator": (404, "wrong"),
    "account_invitation": (404,),
    "account_invitation_link": (302, "wrong"),
    "mfa_index": (302,),
    "mfa_authenticate": (302,),
    "account_name": (302,),
    "account_new_email": (302,),
    "mfa_activate_totp": (302,),
    "mfa_deactivate_totp": (302,),
    "mfa_view_recovery_codes": (302,),
    "mfa_generate_recovery_codes": (302,),
}


@pytest.fixture
def staff(study):
    return make_staff(study)


def sign_in(client, staff, password=PASSWORD, **more):
    return client.post(LOGIN, {"login": staff.email, "password": password}, **more)


def enrol(client):
    secret = client.get(ADD_APP).context["form"].secret
    return secret, client.post(ADD_APP, {"code": app_code(secret)}, follow=True).context["unused_codes"]


def count(action):
    return Entry.objects.filter(action=f"staff.{action}").count()


def test_every_account_route_is_listed_and_gives_a_visitor_nothing(client, staff):
    assert {route.name for route in account_urlpatterns} == set(ROUTES)
    for name, (status, *arguments) in ROUTES.items():
        address = reverse(name, args=arguments)
        for send in (client.get, client.post):
            assert send(address).status_code in (status, 405 if send == client.post else status), name
        assert staff.email not in client.get(address, follow=True).text
    assert client.get("/").status_code == 302


def test_nothing_opens_until_a_second_factor_is_set_up(client, staff, settings):
    settings.EPRO_REQUIRE_MFA = True
    sign_in(client, staff)
    sign_in(elsewhere := Client(), staff)
    for address in ("/", "/studies/TEST/participants/", "/accounts/password/change/"):
        assert client.get(address).url == client.post(address).url == ADD_APP
    secret, codes = enrol(client)
    assert client.get("/studies/TEST/participants/").status_code == 200
    assert elsewhere.get("/").url.startswith(LOGIN)
    assert codes[0] not in client.get("/accounts/recovery-codes/").text
    assert secret not in str(list(Authenticator.objects.values()))
    assert count("second_factor_added") == 1


def test_the_demos_accounts_need_no_second_factor(client, staff, settings):
    settings.EPRO_REQUIRE_MFA = True
    Staff.objects.update(synthetic=True)
    sign_in(client, staff)
    assert client.get("/").status_code == 200


def test_each_code_signs_in_once(client, staff):
    sign_in(client, staff)
    secret, codes = enrol(client)
    for code in (app_code(secret), codes[0]):
        for expected in (200, 302):
            browser = Client()
            assert sign_in(browser, staff).url == CODE
            assert "required" in browser.post(CODE).text
            browser.post(CODE, {"code": code})
            assert browser.get("/").status_code == expected
    assert (count("second_factor_failed"), count("recovery_code_used"), count("signed_in")) == (2, 1, 3)


def test_changing_the_second_factor_later_needs_the_password(client, staff, time_machine):
    sign_in(client, staff)
    _, old = enrol(client)
    time_machine.shift(timedelta(minutes=11))
    confirm = client.get("/accounts/app/remove/").url
    assert confirm.startswith("/accounts/confirm/")
    assert client.post(confirm, {"password": "not this"}).status_code == 200
    assert client.post(confirm, {"password": PASSWORD}).url == "/accounts/app/remove/"
    new = client.post("/accounts/recovery-codes/new/", follow=True).context["unused_codes"]
    assert len({*old, *new}) == 20
    assert "password alone" in client.post("/accounts/app/remove/", follow=True).text
    assert (count("recovery_codes_replaced"), count("second_factor_removed")) == (1, 1)


def test_five_wrong_passwords_hold_back_that_account_and_not_the_clinic(client, study, staff, time_machine):
    for port in range(15):
        sign_in(client, staff, "not this", headers={"host": f"localhost:{8000 + port}"})
    assert "Too many failed attempts" in sign_in(client, staff).text
    assert (count("sign_in_failed"), count("sign_in_blocked")) == (5, 1)
    assert sign_in(Client(), make_staff(study)).url == "/"
    time_machine.shift(timedelta(minutes=5, seconds=1))
    assert sign_in(client, staff).url == "/"


def test_an_idle_session_ends_and_an_open_page_does_not_prolong_it(client, staff, settings, time_machine):
    settings.EPRO_IDLE_MINUTES = 30
    sign_in(client, staff, follow=True)
    for address in ("/accounts/active/", "/", "/accounts/status/"):
        time_machine.shift(timedelta(minutes=29))
        assert client.get(address).status_code in (200, 204)
    time_machine.shift(timedelta(minutes=2))
    assert "signed out after 30 minutes" in client.get("/studies/TEST/participants/", follow=True).text
    assert client.get("/accounts/status/").status_code == 401
    assert count("signed_out_idle") == 1


def test_a_patients_page_reads_no_staff_table(client, study, staff, settings):
    settings.EPRO_REQUIRE_MFA, settings.EPRO_IDLE_MINUTES = True, 30
    link = link_url(make_participant(study))
    client.force_login(staff)
    with CaptureQueriesContext(connection) as queries:
        assert client.get(link, follow=True).status_code == 200
    for table in ("django_session", "mfa_authenticator", "studies_cacheentry"):
        assert table not in str(queries.captured_queries)


def test_changing_a_password_signs_other_browsers_out(client, staff):
    sign_in(client, staff)
    sign_in(elsewhere := Client(), staff)
    assert client.post("/accounts/password/change/", NEW | {"oldpassword": "not this"}).status_code == 200
    assert client.post("/accounts/password/change/", NEW | {"oldpassword": PASSWORD}).url == "/accounts/"
    assert (client.get("/").status_code, elsewhere.get("/").status_code) == (200, 302)
    assert count("password_changed") == 1


def test_a_reset_by_email_works_once_and_leaves_the_second_factor(client, staff, mail_server):
    sign_in(first := Client(), staff)
    enrol(first)
    for email in ("nobody@example.org", staff.email):
        assert client.post("/accounts/password/reset/", {"email": email}).url.endswith("/sent/")
    [mail] = mail_server.inbox
    link = link_in(mail.get_content())
    assert client.post(client.get(link).url, NEW).url == LOGIN
    assert "has been used" in client.get(link).text
    assert sign_in(client, staff, NEW["password1"]).url == CODE
    client.post("/accounts/logout/")
    assert client.get(CODE).url == LOGIN


def test_with_no_mail_server_a_command_gives_the_link(client, staff, time_machine):
    assert "Ask an administrator" in client.get("/accounts/password/reset/").text
    sign_in(client, staff)
    enrol(client)
    call_command("recover", staff.email, "--second-factor", stdout=(output := StringIO()))
    link = link_in(output.getvalue())
    assert not Authenticator.objects.exists()
    assert "New password" in client.get(link, follow=True).text
    time_machine.shift(timedelta(hours=4, minutes=1))
    assert "has expired" in client.get(link, follow=True).text
    with pytest.raises(Refused, match="no account"):
        call_command("recover", "nobody@example.org")
