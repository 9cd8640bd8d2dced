"""Roles and invitations, when staff do a thing twice or to the wrong study."""

import pytest
from django.utils import timezone

from epro.errors import Refused
from epro.studies.invitations import accept, cancel_invitation, invite, join
from epro.studies.models import Invitation, Role
from epro.studies.staffing import change_role, grant_role, revoke_role
from tests.support.builders import PASSWORD, make_staff, make_study
from tests.support.wording import by_system


@pytest.fixture
def study(db):
    return make_study()


@pytest.fixture
def monitor(study):
    return make_staff(study, Role.MONITOR, site=None)


def test_a_role_is_not_given_at_another_studys_site(study, monitor):
    elsewhere = make_study(code="OTHER").sites.get(code="01")
    with pytest.raises(Refused, match="another study"):
        grant_role(**by_system(), study=study, staff=monitor, role=Role.COORDINATOR, site=elsewhere)


def test_a_role_given_twice_is_held_once(study, monitor):
    for sees_arm in (True, False):
        grant_role(**by_system(), study=study, staff=monitor, role=Role.MONITOR, sees_arm=sees_arm)
    assert [each.sees_arm for each in study.memberships.all()] == [True]


def test_a_role_is_not_changed_into_one_already_held(study, monitor):
    second = grant_role(**by_system(), study=study, staff=monitor, role=Role.SPONSOR)
    with pytest.raises(Refused, match="already has this role"):
        change_role(**by_system(), membership=second, role=Role.MONITOR, site=None, sees_arm=False)


def test_a_revoked_role_is_not_changed_from_a_page_left_open(study, monitor):
    stale = study.memberships.get()
    revoke_role(**by_system(), membership=study.memberships.get(), reason="Left")
    with pytest.raises(Refused, match="already been revoked"):
        change_role(**by_system(), membership=stale, role=Role.SPONSOR, site=None, sees_arm=False)


def invited(study, email, role=Role.SPONSOR):
    return invite(**by_system(), study=study, email=email, role=role)[0]


def test_nobody_is_invited_to_a_role_that_they_hold(study, monitor):
    with pytest.raises(Refused, match="already has this role"):
        invited(study, f" {monitor.email.upper()} ", Role.MONITOR)


def test_an_invitation_is_cancelled_once(study):
    invitation = invited(study, "new@example.org")
    cancel_invitation(**by_system(), invitation=invitation)
    with pytest.raises(Refused, match="already been accepted or cancelled"):
        cancel_invitation(**by_system(), invitation=invitation)


def test_an_invitation_cancelled_while_its_page_was_open_makes_no_account(study):
    stale = invited(study, "new@example.org")
    cancel_invitation(**by_system(), invitation=Invitation.objects.get())
    with pytest.raises(Refused, match="used or cancelled"):
        join(now=timezone.now(), invitation=stale, name="New", password=PASSWORD)
    assert not study.memberships.exists()


def test_an_invitation_does_not_take_over_an_account(study, monitor):
    invitation = invited(study, monitor.email)
    with pytest.raises(Refused, match="Sign in to accept"):
        join(now=timezone.now(), invitation=invitation, name="New", password="another long synthetic one")


@pytest.mark.parametrize("emailed", [True, False])
def test_only_an_emailed_invitation_confirms_the_address(study, monitor, emailed):
    invitation = invited(study, monitor.email)
    invitation.emailed = emailed
    accept(actor=monitor.actor, now=timezone.now(), invitation=invitation)
    monitor.refresh_from_db()
    assert monitor.address_confirmed is emailed
