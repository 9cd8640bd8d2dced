"""A sponsor gives an item their own code, in a browser, with axe on every page."""

from playwright.sync_api import expect

from epro.studies.models import Role
from tests.support.browser import assert_accessible
from tests.support.builders import make_staff, make_study
from tests.support.portal import sign_in, visits_and_diary


def test_a_sponsor_corrects_a_refused_code_and_saves_it(desk, site_url):
    sign_in(desk, site_url, make_staff(make_study(visits_and_diary()), Role.SPONSOR, site=None).email)
    desk.goto(f"{site_url}/studies/TEST/submission/")
    desk.get_by_role("link", name="HCMSQ v2").click()
    code = desk.get_by_label("QSTESTCD of Breathlessness severity")
    code.fill("1SOB")
    desk.get_by_role("button", name="Save the codes").click()
    expect(desk.get_by_role("alert")).to_contain_text("no digit first")
    assert_accessible(desk)
    code.fill("SOB1")
    desk.get_by_role("button", name="Save the codes").click()
    expect(desk.get_by_role("row", name="HCMSQ v2")).to_contain_text("SOB1, HCMS202")
    assert_accessible(desk)
