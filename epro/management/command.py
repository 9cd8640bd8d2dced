from argparse import SUPPRESS
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

import epro


class EproCommand(BaseCommand):
    """A command whose help lists only its own options. Django's still work."""

    suppressed_base_arguments = {
        *("--version", "--verbosity", "--settings", "--pythonpath", "--traceback"),
        *("--no-color", "--force-color"),
    }

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, **kwargs)
        # Django adds this one without looking at `suppressed_base_arguments`.
        for action in parser._actions:
            if action.dest == "skip_checks":
                action.help = SUPPRESS
        return parser

    def get_version(self) -> str:
        return f"epro {epro.__version__}"
