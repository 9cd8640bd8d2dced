"""Small steps that staff take in a browser, and a protocol that fills every part of their pages."""

from html import unescape

from django.utils.html import strip_tags

from epro.schedule.protocol import DiaryPeriod, Offset, Protocol, Visit
from tests.support.builders import PASSWORD


def visits_and_diary():
    """The MLHFQ at enrolment and 4 weeks later, and a diary from enrolment until day 14."""
    start = Offset(anchor="enrolment")
    return Protocol(
        visits=(
            Visit(key="start", name="Start", due=start, forms=("mlhfq",)),
            Visit(key="week4", name="Week 4", due=Offset(anchor="enrolment", day=29), forms=("mlhfq",)),
        ),
        diaries=(
            DiaryPeriod(
                key="screening", name="Screening", instrument="hcmsq-v2", first=start, last=Offset(day=-1)
            ),
            DiaryPeriod(
                key="treatment", name="Week", instrument="hcmsq-v2", first=Offset(), last=Offset(day=14)
            ),
        ),
    )


def text_of(response):
    """What a test client's page says, on one line."""
    return " ".join(unescape(strip_tags(response.text.replace("><", "> <"))).split())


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
    page.get_by_label("Name", exact=True).fill(name)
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
