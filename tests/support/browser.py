"""Fixtures that drive the system's Chromium."""

import os
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.db import connections
from playwright.sync_api import sync_playwright

PHONE = {"width": 390, "height": 720}
DESK = {"width": 1280, "height": 900}
# The same engine without a browser's own windows, which cost more than the pages under test.
_HEADLESS = "chromium-headless-shell"
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-gpu"]


@pytest.fixture
def site_url(live_server, settings):
    """A running site, which the links that it makes point back to."""
    settings.EPRO_BASE_URL = live_server.url
    return live_server.url


@pytest.fixture
def browser(site_url, monkeypatch):
    names = [os.environ.get("CHROMIUM", _HEADLESS), "chromium", "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        pytest.skip("needs Chromium: `apt-get install chromium`, or set CHROMIUM to its path")
    # Playwright runs an event loop in this thread, which Django takes for async code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=_QUIET)
        yield chromium
        chromium.close()
        connections.close_all()


@pytest.fixture
def phone(browser):
    return browser.new_context(viewport=PHONE, has_touch=True).new_page()


@pytest.fixture
def desk(browser):
    return browser.new_context(viewport=DESK).new_page()


def lower_shield(page):
    """Skips the moment in which a new page takes no taps. Playwright would otherwise wait it out."""
    page.evaluate("document.getAnimations().forEach(animation => animation.finish())")


def assert_accessible(page):
    results = Axe().run(page)
    assert results.violations_count == 0, f"{page.url}\n{results.generate_report()}"
