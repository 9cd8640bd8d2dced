import pytest
from django.core.management import call_command, get_commands, load_command_class

COMMANDS = sorted(name for name, app in get_commands().items() if app == "epro")


@pytest.mark.parametrize("name", COMMANDS)
def test_help_leaves_out_djangos_options(name):
    text = load_command_class("epro", name).create_parser("epro", name).format_help()
    assert f"usage: epro {name}" in text
    assert "--pythonpath" not in text
    assert "--skip-checks" not in text


def test_createsuperuser_prints_the_first_administrators_link(db, capsys):
    call_command("createsuperuser")
    assert "/accounts/first/" in capsys.readouterr().out
