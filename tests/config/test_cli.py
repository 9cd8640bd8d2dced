import re

from django.core.management import get_commands

import epro
from config.cli import main


def test_help_lists_each_of_our_commands(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["epro", "--help"])
    main()
    ours = {name for name, app in get_commands().items() if app == "epro"}
    listed = set(re.findall(r"^  (\w+)", capsys.readouterr().out, re.MULTILINE))
    assert listed == ours - {"changepassword", "createsuperuser"} | {"migrate"}


def test_the_version_is_ours_and_not_djangos(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["epro", "--version"])
    main()
    assert capsys.readouterr().out == f"epro {epro.__version__}\n"
