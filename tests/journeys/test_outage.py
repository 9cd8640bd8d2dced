from datetime import timedelta

from django.utils import timezone
from playwright.sync_api import expect

from epro.conduct.health import record_tick
from tests.support.browser import assert_accessible
from tests.support.builders import make_staff, make_study
from tests.support.portal import sign_in


def test_staff_see_that_the_tick_has_stopped_and_that_a_request_is_too_large(desk, site_url, settings):
    record_tick(now=timezone.now() - timedelta(hours=1), failing=[])
    sign_in(desk, site_url, make_staff(make_study()).email)
    banner = desk.get_by_role("region", name="System warning")
    expect(banner).to_contain_text("Background work stopped on")
    assert_accessible(desk)

    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 10
    desk.get_by_role("button", name="Sign out").click()
    expect(desk.get_by_role("heading", name="That is too large to send")).to_be_visible()
    assert_accessible(desk)
