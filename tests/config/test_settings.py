import os
import subprocess
import sys
from pathlib import Path

import pytest

MANAGE = Path(__file__).parents[2] / "manage.py"
KEYS = {name: name * 5 for name in ("EPRO_SECRET_KEY", "EPRO_AUDIT_KEY", "EPRO_LINK_KEY")}


def epro(tmp_path, *arguments, **environment):
    environment = {"PATH": os.environ["PATH"], "EPRO_DATA_DIR": str(tmp_path / "data")} | environment
    return subprocess.run(
        [sys.executable, MANAGE, *arguments], env=environment, capture_output=True, text=True
    )


@pytest.mark.parametrize(
    ("environment", "message"),
    [
        ({"EPRO_BASE_URL": "https://epro.example.org"}, "EPRO_SECRET_KEY is not set"),
        ({"EPRO_BASE_URL": "http://epro.example.org"} | KEYS, "must start with https://"),
        ({"EPRO_AUDIT_KEY": "short"}, "at least 50 characters"),
        ({"DATABASE_URL": "mysql://127.0.0.1/epro"}, "postgres:// or sqlite://"),
        ({}, "epro migrate"),
    ],
)
def test_a_bad_setting_stops_a_command_with_one_line(tmp_path, environment, message):
    result = epro(tmp_path, "verify", **environment)
    assert result.returncode == 1
    [line] = result.stderr.splitlines()
    assert message in line


def test_generated_keys_are_private_and_kept(tmp_path):
    key = tmp_path / "data" / "keys" / "EPRO_AUDIT_KEY"
    epro(tmp_path, "check")
    first = key.read_text()
    epro(tmp_path, "check")
    assert (key.read_text(), key.stat().st_mode & 0o777) == (first, 0o600)
