import pytest
from allauth.mfa.models import Authenticator
from django.utils import timezone

from epro.errors import NotAllowed, Refused
from epro.studies.accounts import (
    allow_password_reset,
    create_first_administrator,
    first_administrator_token,
    reset_second_factor,
    set_active,
    set_password,
)
from epro.studies.models import Staff
from epro.studies.staffing import create_staff
from tests.support.builders import PASSWORD
from tests.support.wording import by_system

pytestmark = pytest.mark.django_db


def account(email, **more):
    return create_staff(**by_system(), email=email, name="Synthetic", password=PASSWORD, **more)


@pytest.fixture
def administrator():
    return account("admin@example.org", is_administrator=True)


@pytest.fixture
def by(administrator):
    return {"actor": administrator.actor, "now": timezone.now()}


def test_the_first_link_makes_one_administrator():
    given = by_system() | {"token": first_administrator_token(timezone.now()), "password": PASSWORD}
    create_first_administrator(**given, email="first@example.org", name="First")
    with pytest.raises(Refused, match="has been used"):
        create_first_administrator(**given, email="second@example.org", name="Second")
    assert [each.email for each in Staff.objects.all()] == ["first@example.org"]


def test_an_address_has_one_account_in_any_case(administrator):
    with pytest.raises(Refused, match="already has an account"):
        account("ADMIN@example.org")


def test_an_administrator_cannot_set_anothers_password(by):
    other = account("other@example.org")
    with pytest.raises(NotAllowed, match="Only its owner"):
        set_password(**by, staff=other, password="another long synthetic one")
    other.refresh_from_db()
    assert other.check_password(PASSWORD)


def test_a_deactivated_account_gets_no_password_reset(by):
    leaver = account("leaver@example.org")
    set_active(**by, staff=leaver, active=False, reason="Left")
    with pytest.raises(Refused, match="deactivated"):
        allow_password_reset(**by, staff=leaver)


def test_an_administrator_cannot_remove_their_own_second_factor(administrator, by):
    Authenticator.objects.create(user=administrator, type=Authenticator.Type.TOTP, data={})
    with pytest.raises(Refused, match="your own authenticator"):
        reset_second_factor(**by, staff=administrator, reason="Lost")
    assert Authenticator.objects.count() == 1


def test_a_second_factor_that_is_not_there_is_not_reset(by):
    with pytest.raises(Refused, match="no second factor"):
        reset_second_factor(**by, staff=account("other@example.org"), reason="Lost")
