import io
import json

import pandas as pd
import pytest
from django.core.management import call_command

from epro.errors import Refused
from tests.support.builders import complete_form, make_participant, make_study, utc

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


def test_flags_narrow_the_export(tmp_path, time_machine):
    time_machine.move_to(utc("2026-06-04 12:00"))
    start = utc("2026-06-01 12:00")
    study = make_study(now=start)
    for site in ("01", "02"):
        complete_form(make_participant(study, site=site, now=start), "mlhfq", now=start, every=2)
    flags = "--site 02 --instrument mlhfq --table answers --since 2026-06-01 --until 2026-06-02"
    printed = export("TEST", "--out", tmp_path, *flags.split(), "--as-of", "2026-06-03T01:00+01:00")
    assert "21  answers.csv" in printed
    manifest = json.loads((tmp_path / "manifest.json").read_bytes())
    assert manifest["data_cut"] == "2026-06-03T00:00:00+00:00"
    assert manifest["filters"] == {
        "sites": ["02"],
        "instruments": ["mlhfq"],
        "tables": ["answers"],
        "since": "2026-06-01",
        "until": "2026-06-02",
        "as_of": "2026-06-03T00:00:00Z",
    }
    for flag, text, message in [
        ("--since", "1/6/26", "--since cannot be “1/6/26”"),
        ("--as-of", "yesterday", "--as-of cannot be"),
        ("--as-of", "2026-06-02", "offset from UTC"),
    ]:
        with pytest.raises(Refused, match=message):
            export("TEST", "--out", tmp_path / "new", flag, text)
    assert not (tmp_path / "new").exists()
