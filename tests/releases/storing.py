"""Unpacks a commit and runs `recording` on its code. The release's folder appears whole or not at all."""

import io
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from zipfile import ZipFile

_SHORT = 7


class NotStored(Exception):
    """Its message says why."""


def store_release(commit, *, repository, stored):
    found = _git(repository, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{commit}^{{commit}}")
    if found.returncode:
        raise NotStored(f"“{commit}” is not a commit of this repository.")
    full = found.stdout.decode().strip()
    folder = stored / full[:_SHORT]
    if folder.exists():
        raise NotStored(f"{folder.name} is stored already, and a stored release is never made again.")
    with tempfile.TemporaryDirectory(prefix="epro-release-") as temporary:
        work = Path(temporary).resolve()
        _unpack(repository, full, work / "code")
        _record(full, work)
        stored.mkdir(exist_ok=True)
        # Copied beside its place first, because only a rename within one disk is all or nothing.
        with tempfile.TemporaryDirectory(prefix=".unfinished-", dir=stored) as beside:
            shutil.copytree(work / "release", Path(beside, folder.name)).rename(folder)
    return folder


def _git(repository, *arguments):
    try:
        return subprocess.run(["git", "-C", repository, *arguments], capture_output=True)
    except FileNotFoundError:
        raise NotStored("git is not installed.") from None


def _unpack(repository, commit, code):
    """The release's own code, with today's guards in place of its tests."""
    archive = _git(repository, "archive", "--format=zip", commit)
    if archive.returncode:
        raise NotStored(f"git could not unpack {commit[:_SHORT]}: {archive.stderr.decode().strip()}")
    with ZipFile(io.BytesIO(archive.stdout)) as files:
        files.extractall(code, [name for name in files.namelist() if not name.startswith("tests/")])
    if not (code / "epro" / "__init__.py").is_file():
        raise NotStored(f"{commit[:_SHORT]} holds no epro package.")
    leave_out = shutil.ignore_patterns("stored", "__pycache__")
    shutil.copytree(Path(__file__).parent, code / "tests" / "releases", ignore=leave_out)
    (code / "tests" / "__init__.py").touch()


def _record(commit, work):
    # None of the developer's settings may reach it, least of all a database or a mail server.
    environment = {name: os.environ[name] for name in ("PATH", "HOME", "TMPDIR") if name in os.environ}
    command = [sys.executable, "-m", "tests.releases.recording", commit, work]
    child = subprocess.run(command, cwd=work / "code", env=environment, capture_output=True, text=True)
    if child.returncode:
        raise NotStored(f"the code of {commit[:_SHORT]} failed.\n{child.stderr.strip()}")
