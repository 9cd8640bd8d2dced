"""A manager reads the agreement page in a browser, with axe."""

from playwright.sync_api import expect

from epro.studies.models import Role
from tests.support.agreement import Lab
from tests.support.browser import PHONE, assert_accessible
from tests.support.builders import make_staff
from tests.support.portal import download, open_menu, sign_in


def test_a_manager_narrows_agreement_to_a_site_and_downloads_it(desk, site_url):
    lab = Lab()
    for site_class, grades in [(1, (1, 1, 2)), (2, (2, 3, 3)), (3, (3, 3, 3))]:
        lab.case(site_class, grades)
    lab.case(4, (4, 3, 4), site="02")
    sign_in(desk, site_url, make_staff(lab.study, Role.MANAGER, site=None).email)
    desk.goto(f"{site_url}/studies/TEST/")
    open_menu(desk, "Agreement")
    final = desk.get_by_role("row", name="Site × Final class")
    expect(final).to_contain_text("75%")
    assert_accessible(desk)
    desk.get_by_label("Site", exact=True).select_option("01")
    desk.get_by_role("button", name="Apply").click()
    expect(final).to_contain_text("67%")
    table = download(desk, desk.get_by_role("link", name="Download CSV")).read_text(encoding="utf-8-sig")
    assert "site_final,Site,Final class,3," in table
    desk.set_viewport_size(PHONE)
    assert desk.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
