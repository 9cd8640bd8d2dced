from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.utils import timezone

from epro.audit.actors import COMMAND_LINE
from epro.exports.manifest import MANIFEST
from epro.exports.running import FORMATS, export_to_folder
from epro.studies.setup import find_study


class Command(BaseCommand):
    help = "Export a study's coded data, with no identity, into a new or empty folder."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("study", help="the study's code")
        parser.add_argument("--format", default="csv", help=f"one of: {', '.join(FORMATS)} (default: csv)")
        parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="a new or empty folder")

    def handle(self, *args: Any, **options: Any) -> None:
        study = find_study(options["study"])
        folder = Path(options["out"])
        manifest = export_to_folder(
            actor=COMMAND_LINE, now=timezone.now(), study=study, format_name=options["format"], folder=folder
        )
        for file in manifest["files"]:
            self.stdout.write(f"{file['rows']:>11,}  {file['name']}")
        self.stdout.write(f"Exported {study.code} to {folder}. Rows and checksums are in {MANIFEST}.")
