import pytest
from django.core.management import call_command

from epro.errors import Refused
from tests.support.builders import make_participant, make_study
from tests.support.pdfs import page_texts, require_pango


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


@pytest.mark.parametrize(
    ("arguments", "out", "message"),
    [
        (["OTHER"], "new", "OTHER"),
        (["TEST", "09-999"], "new.pdf", "TEST has no participant “09-999”"),
        (["TEST"], "kept", "is a file"),
        (["TEST", "01-001"], "kept/new.pdf", "cannot be written"),
    ],
)
def test_a_bad_request_is_refused_and_writes_nothing(tmp_path, arguments, out, message):
    (tmp_path / "kept").write_text("as it was")
    with pytest.raises(Refused, match=message):
        call_command("report", *arguments, "--out", str(tmp_path / out))
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("kept", "as it was")]
