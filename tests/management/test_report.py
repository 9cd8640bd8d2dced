from io import BytesIO
from zipfile import ZipFile

import pytest
from django.core.management import call_command
from pypdf import PdfReader

from epro.errors import Refused
from epro.studies.models import Participant
from tests.support.builders import complete_form, make_participant, make_study
from tests.support.pdfs import page_texts, require_pango

# In points.
A4, LETTER = (595, 842), (612, 792)


def size_of(document):
    box = PdfReader(BytesIO(document)).pages[0].mediabox
    return round(box.width), round(box.height)


@pytest.fixture(autouse=True)
def _two_participants(db):
    require_pango()
    study = make_study()
    make_participant(study, name="Synthetic One")
    make_participant(study, name="Synthetic Two", site="02")


def test_one_participant_gives_one_private_file(tmp_path, capsys):
    out = tmp_path / "one.pdf"
    call_command("report", "test", "02-001", "--out", str(out))
    assert "Synthetic Two" in page_texts(out.read_bytes())[0]
    assert out.stat().st_mode & 0o777 == 0o600
    assert capsys.readouterr().out == f"{out}\n"


def test_a_study_gives_a_folder_with_a_file_for_each_participant(tmp_path):
    call_command("report", "TEST", "--out", str(tmp_path / "new"))
    first, second = sorted((tmp_path / "new").iterdir())
    assert (first.name, second.name) == ("TEST_01-001.pdf", "TEST_02-001.pdf")
    assert "Synthetic One" in page_texts(first.read_bytes())[0]
    assert "Synthetic Two" in page_texts(second.read_bytes())[0]
    # Site 01 is in Britain and site 02 in the United States.
    assert (size_of(first.read_bytes()), size_of(second.read_bytes())) == (A4, LETTER)


def test_a_site_as_one_zip_on_chosen_paper_without_identity(tmp_path):
    flags = ["--site", "02", "--zip", "--paper", "A4", "--without-identity"]
    call_command("report", "TEST", *flags, "--out", str(tmp_path))
    with ZipFile(tmp_path / "TEST_site-02_reports_coded.zip") as reports:
        (report,) = map(reports.read, reports.namelist())
    assert size_of(report) == A4
    assert "02-001" in page_texts(report)[0]
    assert "Synthetic Two" not in page_texts(report)[0]


def test_a_response_and_an_archive_copy(tmp_path):
    response = complete_form(Participant.objects.get(code="01-001"), "mlhfq", every=1)
    call_command("report", "TEST", "01-001", "--response", str(response.pk), "--out", str(tmp_path / "a.pdf"))
    assert "Total 21" in page_texts((tmp_path / "a.pdf").read_bytes())[0]
    call_command("report", "TEST", "--site", "02", "--archive", "--out", str(tmp_path))
    with ZipFile(tmp_path / "TEST_02-001_archive.zip") as copy:
        assert "Treatment arm Withheld" in page_texts(copy.read("1-summary.pdf"))[0]


@pytest.mark.parametrize(
    ("arguments", "out", "message"),
    [
        (["OTHER"], "new", "OTHER"),
        (["TEST", "09-999"], "new.pdf", "TEST has no participant “09-999”"),
        (["TEST"], "kept", "is a file"),
        (["TEST", "01-001"], "kept/new.pdf", "cannot be written"),
        (["TEST", "--site", "09"], "new", "TEST has no site “09”"),
        (["TEST", "--zip"], "new.zip", "--zip needs --site"),
        (["TEST", "--with-arm"], "new", "--with-arm needs --archive"),
        (["TEST", "--response", "1"], "new", "needs the participant's code"),
        (["TEST", "01-001", "--response", "0"], "new/a.pdf", "01-001 has no response 0"),
    ],
)
def test_a_bad_request_is_refused_and_writes_nothing(tmp_path, arguments, out, message):
    (tmp_path / "kept").write_text("as it was")
    with pytest.raises(Refused, match=message):
        call_command("report", *arguments, "--out", str(tmp_path / out))
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("kept", "as it was")]
