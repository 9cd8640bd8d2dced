from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from epro.audit.actors import COMMAND_LINE
from epro.backups.keys import KEYS
from epro.backups.restore import restore_backup
from epro.management.command import EproCommand


class Command(EproCommand):
    help = "Rebuild an instance from a backup, in a database that holds no data."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", help="a file made by `epro backup`, on either database")
        parser.add_argument(
            "--without-key",
            action="append",
            default=[],
            choices=list(KEYS),
            metavar="NAME",
            help="go on although this key is not the backup's; can be repeated",
        )

    def handle(self, *args: Any, file: str, without_key: list[str], **options: Any) -> None:
        done = restore_backup(actor=COMMAND_LINE, now=timezone.now(), path=Path(file), without=without_key)
        taken_at = f"{done.manifest.taken_at:%d %b %Y %H:%M %Z}"
        self.stdout.write(f"Restored {done.manifest.rows:,} rows as they stood on {taken_at}.")
        if done.later_migrations:
            self.stdout.write(f"Later migrations applied: {done.later_migrations}.")
        if done.keys_taken:
            self.stdout.write(f"Keys put in the data folder: {', '.join(done.keys_taken)}.")
        for name in done.keys_lost:
            self.stdout.write(f"{name} is not the backup's, so {KEYS[name][1]}.")
        self.stdout.write("Run `epro verify`, then start the site. Keep the old one stopped.")
