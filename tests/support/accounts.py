"""Getting an account in a browser, and an authenticator app written from RFC 6238."""

import hmac
import re
import time
from base64 import b32decode

from tests.support.builders import PASSWORD
from tests.support.portal import open_menu
from tests.support.servers import wait_for


def app_code(secret, *, steps_ahead=0):
    """A code signs in once. The site also takes the next one, so a second sign-in need not wait."""
    step = int(time.time()) // 30 + steps_ahead
    digest = hmac.digest(b32decode(secret), step.to_bytes(8), "sha1")
    start = digest[-1] & 15
    return f"{(int.from_bytes(digest[start : start + 4]) & 0x7FFFFFFF) % 10**6:06}"


def administrator_link(site):
    """What a process from `start_site` printed."""
    return wait_for(lambda: re.search(r"http\S+/accounts/first/\S+", site.output), "the link", site)[0]


def _create_account(page, name, password):
    page.get_by_label("Full name").fill(name)
    page.get_by_label("Password", exact=True).fill(password)
    page.get_by_label("Password again").fill(password)
    page.get_by_role("button", name="Create the account").click()
    page.get_by_role("button", name="Sign out").wait_for()


def create_administrator(page, link, *, email="admin@example.org", name="Synthetic Admin", password=PASSWORD):
    """Ends signed in. Where a second factor is required, `enrol_totp` comes next."""
    page.goto(link)
    page.get_by_label("E-mail").fill(email)
    _create_account(page, name, password)


def accept_invitation(page, link, *, name, password=PASSWORD):
    """For a new account, in a browser where nobody is signed in. Ends as `create_administrator` does."""
    page.goto(link)
    _create_account(page, name, password)


def enrol_totp(page):
    """From the set-up page to the list of studies. Returns the app's secret and the recovery codes."""
    secret = page.locator("#totp-secret").inner_text()
    page.get_by_label("Authenticator code").fill(app_code(secret))
    page.get_by_role("button", name="Turn on").click()
    codes = page.locator("#recovery-codes").inner_text().split()
    page.get_by_role("link", name="Continue").click()
    return secret, codes


def sign_in_with_code(page, site_url, email, code, password=PASSWORD):
    page.goto(f"{site_url}/accounts/login/")
    page.get_by_label("E-mail").fill(email)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_label("Code").fill(code)
    page.get_by_role("button", name="Continue").click()
    page.get_by_role("button", name="Sign out").wait_for()


def invite(page, email, role, *, site=None, sees_arm=False):
    """From any page of a study, on a site with no mail server. Returns the invitation's link."""
    open_menu(page, "Staff")
    page.get_by_role("link", name="Invite someone").click()
    page.get_by_label("E-mail").fill(email)
    page.get_by_label("Role").select_option(str(role))
    page.get_by_label("Site", exact=True).select_option(site or "")
    page.get_by_label("May see the treatment arm").set_checked(sees_arm)
    page.get_by_role("button", name="Invite").click()
    return page.locator("#one-use-link").inner_text()
