from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from epro.audit.actors import COMMAND_LINE
from epro.conduct.verification import verify
from epro.errors import Refused
from epro.management.command import EproCommand


class Command(EproCommand):
    help = "Check the audit chains, and the stored answers and scores against them."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--checkpoint", default="", help="a checkpoint that an earlier run printed")

    def handle(self, *args: Any, checkpoint: str, **options: Any) -> None:
        verdict = verify(actor=COMMAND_LINE, now=timezone.now(), checkpoint=checkpoint)
        for problem in verdict.problems:
            self.stdout.write(problem)
        if verdict.problems:
            raise Refused(f"the record does not match its audit trail (problems: {len(verdict.problems)}).")
        self.stdout.write(f"In order: {verdict.entries:,} entries in {verdict.chains:,} chains.")
        self.stdout.write(f"Checkpoint {verdict.checkpoint}")
        self.stdout.write("Keep it away from this server. Pass it to --checkpoint to find removed entries.")
