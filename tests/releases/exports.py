"""Which exports are stored for a release, and making the same ones today."""

import io
import tempfile
from pathlib import Path

from django.core.management import call_command

from epro.exports.formats import FORMATS
from tests.releases.differences import differences
from tests.releases.export_files import Table, read
from tests.releases.mended import MENDED


def wanted(facts):
    """The arguments of `epro export`, by the name of the folder that it fills."""
    study = facts["study"]
    return {
        **{name: [study, "--format", name] for name in FORMATS},
        "data-cut": [study, "--as-of", facts["data_cut"], "--table", "answers", "--table", "scores"],
        **{f"template-{key}": [code, "--table", "completion"] for key, code in facts["templates"].items()},
    }


def export_again(release, *only):
    """As `read_all` gives the stored ones. A new file may be of any kind, so it is not read."""
    known = {"/".join(name.split("/")[:2]) for name in release.snapshot("columns")}
    with tempfile.TemporaryDirectory() as temporary:
        for name, arguments in release.facts["exports"].items():
            if name in only or not only:
                call_command("export", *arguments, "--out", Path(temporary, name), stdout=io.StringIO())
        files = {name: Path(temporary, name) for name in known}
        return read_all({name: file.read_bytes() for name, file in files.items() if file.exists()})


def read_all(files):
    return {name: part for file, content in files.items() for name, part in read(file, content).items()}


def columns_of(parts):
    """A file that is no table has none."""
    return {name: ",".join(part.columns) if isinstance(part, Table) else "" for name, part in parts.items()}


def missing_columns(stored, parts):
    offered = columns_of(parts)
    for name, columns in stored.items():
        if name not in offered:
            yield f"{name} is gone"
        else:
            kept = {"", *offered[name].split(",")}
            yield from (
                f"{name} has lost the column {each}" for each in columns.split(",") if each not in kept
            )


def changed_values(release, stored, parts):
    """Apart from those that `mended.py` explains. An explanation that explains nothing is reported too."""
    found, mended = list(differences(stored, parts, "")), tuple(MENDED.get(release.name, ()))
    idle = [start for start in mended if not any(line.startswith(start) for line in found)]
    unexplained = [line for line in found if not line.startswith(mended)]
    return unexplained + [f"mended.py lists what has not changed: {start}" for start in idle]
