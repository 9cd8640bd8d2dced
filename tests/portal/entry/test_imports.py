from django.core.files.uploadedfile import SimpleUploadedFile

from epro.studies.models import Study
from tests.support.portal import text_of

PAGE = "/studies/TEST/import/participants/"


def upload(client, content):
    return client.post(PAGE, {"sheet": SimpleUploadedFile("sheet.csv", content)})


def confirmation(preview):
    return {
        "content": preview.context["form"]["content"].value(),
        "submission": preview.context["submission"],
    }


def test_the_server_keeps_no_copy_and_a_double_click_enrols_once(coordinator, study):
    coordinator.get(PAGE)
    before = set(coordinator.session.keys())
    preview = upload(coordinator, b"name\n<b>Synthetic</b>\n")
    assert "&lt;b&gt;Synthetic" in preview.text
    assert "no-store" in preview["Cache-Control"]
    assert set(coordinator.session.keys()) == before
    assert not study.participants.exists()
    assert [coordinator.post(PAGE, confirmation(preview)).status_code for _ in range(2)] == [302, 302]
    assert study.participants.count() == 1


def test_confirming_checks_the_sheet_again(coordinator, study):
    first, second = (confirmation(upload(coordinator, b"code\nA1\n")) for _ in range(2))
    coordinator.post(PAGE, first)
    assert "already in use" in text_of(coordinator.post(PAGE, second))
    assert "damaged" in text_of(coordinator.post(PAGE, {"content": "A"}))
    assert study.participants.count() == 1


def test_a_study_locked_after_the_preview_refuses(coordinator, study):
    confirmed = confirmation(upload(coordinator, b"code\nA1\n"))
    Study.objects.update(status="locked")
    assert "The study is locked" in text_of(coordinator.post(PAGE, confirmed))
    assert coordinator.get(PAGE).status_code == 409
    assert not study.participants.exists()


def test_a_file_that_is_no_sheet_is_explained(coordinator):
    assert "This is a PDF" in text_of(upload(coordinator, b"%PDF-1.7"))
    assert "over the limit of 1 MB" in text_of(upload(coordinator, b"x" * (2**20 + 1)))
    assert coordinator.get("/studies/TEST/import/template/?questionnaire=none").status_code == 404
