"""The manual's examples against a real server, and the pages in a real browser."""

import os
import re
import shutil
import subprocess
from pathlib import Path
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

from tests.support.api import program
from tests.support.browser import assert_accessible
from tests.support.builders import complete_form, make_participant, make_staff, make_study
from tests.support.portal import open_menu, sign_in, visits_and_diary

MANUAL = Path(__file__).parents[2] / "docs" / "reference" / "api.md"


@pytest.mark.skipif(not (shutil.which("curl") and shutil.which("jq")), reason="needs curl and jq")
def test_the_examples_run(start_site, tmp_path):
    study = make_study(visits_and_diary())
    complete_form(make_participant(study), "mlhfq")
    script = "\n".join(re.findall(r"```sh\n(.*?)```", MANUAL.read_text(), re.DOTALL))
    env = os.environ | {"TOKEN": program(study).secret, "EPRO": start_site().url, "STUDY": "TEST"}
    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script], env=env, cwd=tmp_path, capture_output=True, timeout=120
    )
    assert done.returncode == 0, done.stdout + done.stderr
    enrolled = study.participants.get(code="H-1001")
    assert (enrolled.status, bool(enrolled.day_one), enrolled.bookings.count()) == ("withdrawn", True, 1)
    assert '"instrument":"mlhfq"' in (tmp_path / "responses.jsonl").read_text()
    with ZipFile(tmp_path / "export.zip") as archive:
        assert b"01-001" in archive.read("answers.csv")


def test_a_token_made_in_the_portal_works_in_the_reference(desk, site_url, tmp_path):
    sign_in(desk, site_url, make_staff(make_study()).email)
    desk.goto(f"{site_url}/studies/TEST/")
    open_menu(desk, "API tokens")
    desk.get_by_role("link", name="Make a token").click()
    desk.get_by_label("Purpose").fill("Hospital record system")
    assert_accessible(desk)
    desk.get_by_role("button", name="Make token").click()
    secret = desk.locator("#secret").inner_text()
    assert_accessible(desk)
    desk.screenshot(path=tmp_path / "made.png")
    desk.get_by_role("link", name="Back to the tokens").click()
    assert_accessible(desk)
    desk.screenshot(path=tmp_path / "list.png")

    requests, errors = [], []
    desk.on("request", lambda request: requests.append(request.url))
    desk.on("console", lambda message: message.type == "error" and errors.append(message.text))
    desk.get_by_role("link", name="API reference").click()
    desk.get_by_role("button", name="Authorize", exact=True).click()
    desk.locator(".modal-ux input").fill(secret)
    desk.locator(".modal-ux button.authorize").click()
    desk.locator(".modal-ux .btn-done").click()
    desk.screenshot(path=tmp_path / "reference.png", full_page=True)
    desk.get_by_text("Read Token").click()
    desk.get_by_role("button", name="Try it out").click()
    desk.get_by_role("button", name="Execute").click()
    expect(desk.locator(".live-responses-table")).to_contain_text("coordinator")
    assert errors == []
    assert [url for url in requests if not url.startswith(site_url)] == []
