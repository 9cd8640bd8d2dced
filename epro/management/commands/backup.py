from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from epro.backups.backup import take_backup
from epro.backups.keys import KEYS, from_environment, sealed_with_another_key
from epro.management.command import EproCommand


class Command(EproCommand):
    help = "Write everything needed to rebuild this instance to a new file. The site can stay in use."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", help="a file that does not exist yet")

    def handle(self, *args: Any, file: str, **options: Any) -> None:
        manifest = take_backup(now=timezone.now(), path=Path(file))
        self.stdout.write(f"Backed up {manifest.rows:,} rows to {file}.")
        self.stdout.write("It holds participants' identity and is not encrypted. Keep it safe.")
        if packed := [name for name in KEYS if not from_environment(name)]:
            self.stdout.write(f"Keys in it: {', '.join(packed)}.")
        if apart := [name for name in KEYS if from_environment(name)]:
            self.stdout.write(f"Keys not in it, which a restore needs: {', '.join(apart)}.")
        if sealed_with_another_key(manifest):
            self.stderr.write(
                "epro: EPRO_AUDIT_KEY is not the key that sealed this audit trail, so the backup names the "
                "wrong keys. Take it again with the site's own environment and data folder."
            )
