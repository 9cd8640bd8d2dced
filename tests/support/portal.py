"""Small steps that staff take in a browser."""

from tests.support.builders import PASSWORD


def sign_in(page, site_url, email, password=PASSWORD):
    page.goto(f"{site_url}/accounts/login/")
    page.get_by_label("E-mail").fill(email)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_role("button", name="Sign out").wait_for()


def open_menu(page, label):
    page.get_by_role("navigation", name="Study").get_by_role("link", name=label, exact=True).click()


def enrol(page, site_url, study_code, *, name, email, site=None, day_one=None):
    """Ends on the participant's card, and returns their personal link."""
    page.goto(f"{site_url}/studies/{study_code}/enrol/")
    if site:
        page.get_by_label("Site", exact=True).select_option(site)
    page.get_by_label("Name").fill(name)
    page.get_by_label("E-mail").fill(email)
    if day_one:
        page.get_by_label("Day 1").fill(day_one.isoformat())
    page.get_by_role("button", name="Enrol").click()
    return page.locator("#personal-link").inner_text()


def download(page, control):
    """Presses a link or button, and returns the path of the file that it gives."""
    with page.expect_download() as started:
        control.click()
    return started.value.path()
