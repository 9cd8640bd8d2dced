from django.utils import timezone

from epro.audit.actors import SYSTEM
from epro.studies.accounts import set_active
from epro.studies.models import Role, Staff
from epro.studies.staffing import grant_role
from tests.support import accounts
from tests.support.browser import assert_accessible
from tests.support.builders import make_staff, make_study
from tests.support.portal import sign_in


def test_from_the_printed_link_to_an_invited_colleague(start_site, desk):
    def follow(name):
        desk.get_by_role("link", name=name).first.click()
        desk.wait_for_load_state()

    site = start_site(EPRO_REQUIRE_MFA="1")
    desk.goto(link := accounts.administrator_link(site))
    assert_accessible(desk)
    accounts.create_administrator(desk, link)
    assert_accessible(desk)
    secret, codes = accounts.enrol_totp(desk)
    assert len(set(codes)) == 10
    assert desk.goto(link).status == 404

    administrator = Staff.objects.get()
    by = {"actor": administrator.actor, "now": timezone.now()}
    grant_role(**by, study=make_study(), staff=administrator, role=Role.MANAGER)
    desk.goto(f"{site.url}/studies/TEST/staff/")
    invitation = accounts.invite(desk, "new@example.org", Role.COORDINATOR, site="01")
    assert_accessible(desk)
    follow("Done")
    assert_accessible(desk)
    desk.get_by_role("button", name="Sign out").click()
    desk.get_by_role("button", name="Sign in").wait_for()

    accounts.accept_invitation(desk, invitation, name="Synthetic Newcomer")
    accounts.enrol_totp(desk)
    desk.get_by_role("heading", name="TEST").wait_for()
    follow("Your account")
    assert_accessible(desk)
    desk.get_by_role("button", name="Sign out").click()
    desk.get_by_role("button", name="Sign in").wait_for()
    assert_accessible(desk)

    accounts.sign_in_with_code(desk, site.url, administrator.email, accounts.app_code(secret))
    follow("Administration")
    assert_accessible(desk)
    follow("Synthetic Newcomer")
    assert_accessible(desk)
    assert "Traceback" not in site.output


def test_a_page_left_open_is_cleared_when_its_session_ends(site_url, desk):
    staff = make_staff(make_study(), Role.MANAGER, site=None)
    desk.clock.install()
    sign_in(desk, site_url, staff.email)
    for address in ("accounts/password/change/", "accounts/confirm/", "studies/TEST/staff/invite/"):
        desk.goto(f"{site_url}/{address}")
        assert_accessible(desk)
    desk.get_by_label("E-mail").press("a")
    with desk.expect_response("**/accounts/active/") as answer:
        desk.clock.fast_forward(30_000)
    assert answer.value.status == 204
    set_active(actor=SYSTEM, now=timezone.now(), staff=staff, active=False, reason="Left")
    desk.clock.fast_forward(30_000)
    desk.get_by_role("heading", name="Sign in").wait_for()
    assert "next=%2Fstudies%2FTEST%2Fstaff%2Finvite%2F" in desk.url
