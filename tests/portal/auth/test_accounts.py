import pytest

from epro.audit.models import Entry
from tests.support.builders import PASSWORD, make_staff


def test_signing_in_and_out_is_audited(client, study):
    staff = make_staff(study)
    wrong = client.post("/accounts/login/", {"login": staff.email, "password": "not this"})
    assert "The e-mail address or the password is not right." in wrong.text
    assert client.post("/accounts/login/", {"login": staff.email.upper(), "password": PASSWORD}).url == "/"
    assert "TEST" in client.get("/").text
    assert client.post("/accounts/logout/").url == "/accounts/login/"
    assert client.get("/").status_code == 302
    entries = Entry.objects.filter(action__startswith="staff.sign").order_by("number")
    assert [(each.action, each.actor_id, each.new_values["staff_id"]) for each in entries] == [
        ("staff.sign_in_failed", None, staff.pk),
        ("staff.signed_in", staff.pk, staff.pk),
        ("staff.signed_out", staff.pk, staff.pk),
    ]


def test_a_closed_account_is_told_so(client, study):
    staff = make_staff(study)
    staff.is_active = False
    staff.save()
    page = client.post("/accounts/login/", {"login": staff.email, "password": PASSWORD}, follow=True)
    assert "This account is closed" in page.text
    assert client.get("/").status_code == 302


@pytest.mark.parametrize("path", ["signup/", "email/", "password/set/"])
def test_there_is_no_sign_up_or_unaudited_account_page(client, path):
    assert client.get(f"/accounts/{path}").status_code == 404
