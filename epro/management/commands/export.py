from collections.abc import Callable
from datetime import date, datetime
from pathlib import Path
from typing import Any, TypeVar

from django.core.management.base import CommandParser
from django.utils import timezone

from epro.audit.actors import COMMAND_LINE
from epro.errors import Refused
from epro.exports.filters import TABLES, Filters
from epro.exports.manifest import MANIFEST
from epro.exports.running import FORMATS, export_to_folder
from epro.management.command import EproCommand
from epro.studies.setup import find_study

When = TypeVar("When", bound=date)
_DATE, _MOMENT = "2026-06-30", "2026-06-30T23:59:59+01:00"


class Command(EproCommand):
    help = "Export a study's coded data, with no identity, into a new or empty folder."
    # The checks would load every page of the portal.
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("study", help="the study's code")
        parser.add_argument("--format", default="csv", help=f"one of: {', '.join(FORMATS)} (default: csv)")
        parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="a new or empty folder")
        for flag, metavar, what in [
            ("--site", "CODE", "only this site"),
            ("--instrument", "ID", "only this questionnaire"),
            ("--table", "NAME", f"only this table, in csv or xlsx: {', '.join(TABLES)}"),
        ]:
            parser.add_argument(flag, action="append", metavar=metavar, help=f"{what}; repeat for more")
        parser.add_argument("--since", metavar="DATE", help=f"forms from this local date on, such as {_DATE}")
        parser.add_argument("--until", metavar="DATE", help="forms up to and including this local date")
        parser.add_argument("--as-of", metavar="TIME", help=f"values as they stood then, such as {_MOMENT}")

    def handle(self, *args: Any, **options: Any) -> None:
        study = find_study(options["study"])
        folder = Path(options["out"])
        filters = Filters(
            sites=options["site"] or (),
            instruments=options["instrument"] or (),
            tables=options["table"] or (),
            since=_parsed("--since", options["since"], date.fromisoformat, _DATE),
            until=_parsed("--until", options["until"], date.fromisoformat, _DATE),
            as_of=_parsed("--as-of", options["as_of"], datetime.fromisoformat, _MOMENT),
        )
        manifest = export_to_folder(
            actor=COMMAND_LINE,
            now=timezone.now(),
            study=study,
            format_name=options["format"],
            folder=folder,
            filters=filters,
        )
        for file in manifest["files"]:
            self.stdout.write(f"{file['rows']:>11,}  {file['name']}")
        self.stdout.write(f"Exported {study.code} to {folder}. Rows and checksums are in {MANIFEST}.")


def _parsed(flag: str, text: str | None, parse: Callable[[str], When], example: str) -> When | None:
    try:
        return None if text is None else parse(text)
    except ValueError:
        raise Refused(f"{flag} cannot be “{text}”. Write it like {example}.") from None
