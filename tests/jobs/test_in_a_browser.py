from threading import Thread

from django.db import connection
from django.utils import timezone
from playwright.sync_api import expect

from epro.jobs.running import run_job
from tests.support.browser import assert_accessible
from tests.support.portal import download, open_menu, sign_in


def test_a_long_job_shows_its_progress_and_then_its_file(desk, site_url, ask, staff, tmp_path):
    def work():
        run_job(job_id=job.pk, now=timezone.now())
        connection.close()

    job = ask(gate=str(tmp_path / "gate"))
    sign_in(desk, site_url, staff.email)
    desk.goto(f"{site_url}/studies/TEST/files/{job.pk}/")
    expect(desk.get_by_text("Waiting to start")).to_be_visible()
    (worker := Thread(target=work)).start()
    try:
        desk.get_by_text("1 of 2 done").wait_for()
        assert_accessible(desk)
        desk.screenshot(path=tmp_path / "progress.png")
    finally:
        (tmp_path / "gate").touch()
        worker.join()
    assert download(desk, desk.get_by_role("link", name="Download")).read_bytes() == b"1"
    desk.screenshot(path=tmp_path / "ready.png")
    open_menu(desk, "Exports")
    expect(desk.get_by_role("row", name="A count of participants")).to_contain_text("Ready")
    assert_accessible(desk)
    desk.screenshot(path=tmp_path / "exports.png", full_page=True)
