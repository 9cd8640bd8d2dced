import io

import pandas as pd
import pytest
from django.core.management import call_command

from epro.errors import Refused
from tests.support.builders import complete_form, make_participant, make_study

pytestmark = pytest.mark.django_db


def export(*arguments):
    out = io.StringIO()
    call_command("export", *map(str, arguments), stdout=out)
    return out.getvalue()


def test_it_fills_a_folder_and_lists_the_rows(tmp_path):
    complete_form(make_participant(make_study()), "mlhfq", every=2)
    printed = export("test", "--format", "csv", "--out", tmp_path)
    assert "21  answers.csv" in printed
    assert pd.read_csv(tmp_path / "scores.csv").set_index("score")["value"]["total"] == 42


def test_a_study_with_no_participants_gives_files_with_headers(tmp_path):
    make_study()
    export("TEST", "--out", tmp_path / "a" / "b")
    answers = pd.read_csv(tmp_path / "a" / "b" / "answers.csv")
    assert answers.empty
    assert {"subject", "instrument", "item", "value"} <= set(answers.columns)


@pytest.mark.parametrize(
    ("study", "format_name", "out", "message"),
    [
        ("NOPE", "csv", "new", "NOPE"),
        ("TEST", "docx", "new", "Choose from: csv"),
        ("TEST", "csv", ".", "already holds files"),
        ("TEST", "csv", "kept.txt", "is a file"),
        ("TEST", "csv", "kept.txt/below", "could not be written"),
    ],
)
def test_a_bad_request_is_refused_and_changes_nothing(tmp_path, study, format_name, out, message):
    make_study()
    (tmp_path / "kept.txt").write_text("mine")
    with pytest.raises(Refused, match=message):
        export(study, "--format", format_name, "--out", tmp_path / out)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"kept.txt": "mine"}
