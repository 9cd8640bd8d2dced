import sys
import tempfile
from pathlib import Path
from typing import Any, get_args

from django.core.management.base import CommandParser

from epro.errors import Refused
from epro.instruments.answers import InvalidAnswer
from epro.instruments.catalogue import builtin_definition, builtin_ids
from epro.instruments.definition import Definition
from epro.instruments.parsing import InvalidFile, parse_definition
from epro.instruments.scoring import MissingRule
from epro.instruments.sheets import (
    DIARY_COLUMNS,
    InvalidRule,
    ItemValues,
    item_columns,
    score_rows,
    score_weeks,
)
from epro.management.command import EproCommand
from epro.tables.dates import DATE_ORDERS, AmbiguousDate
from epro.tables.encodings import UnclearEncoding, detect_encoding
from epro.tables.limits import MEGABYTE
from epro.tables.reading import open_table
from epro.tables.sources import UnclearSheet, open_source
from epro.tables.writing import write_csv

OPTION_THAT_HELPS: dict[type[Refused], str] = {
    InvalidAnswer: "Correct it, or pass --invalid missing to count such values as not answered.",
    AmbiguousDate: "Or give the order with --dates dmy, mdy or ymd.",
    UnclearEncoding: "Or name its encoding with --encoding.",
    UnclearSheet: "Or choose with --sheet.",
}


class Command(EproCommand):
    help = "Score a CSV, TSV or xlsx file of answers and print the scores as CSV. Needs no database."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "instrument", help=f"{', '.join(builtin_ids())}, or the path of a definition file"
        )
        parser.add_argument("file", help="one form a row, in columns named by item key; - is standard input")
        parser.add_argument(
            "--missing",
            choices=get_args(MissingRule),
            default="strict",
            help="prorate fills gaps where the instrument allows it (default: strict)",
        )
        parser.add_argument(
            "--invalid",
            choices=get_args(InvalidRule),
            default="refuse",
            help="missing counts a value that the item does not offer as not answered (default: refuse)",
        )
        parser.add_argument(
            "--weekly", action="store_true", help="score a diary by week; needs subject and date"
        )
        parser.add_argument("--dates", choices=DATE_ORDERS, help="the order in dates such as 03/04/2026")
        parser.add_argument("--encoding", help="the encoding of a text file, such as cp1250")
        parser.add_argument("--sheet", help="the name of the workbook's sheet to read")

    def handle(self, *args: Any, **options: Any) -> None:
        definition = definition_named(options["instrument"])
        if options["weekly"] and not definition.diary:
            raise Refused(f"--weekly is for diaries, and {definition.short_name} is not one.")
        columns = [*item_columns(definition), *(DIARY_COLUMNS if options["weekly"] else ())]
        source = sys.stdin.buffer if options["file"] == "-" else options["file"]
        # Spooled, so that a fault in the last row leaves no partial result behind.
        with tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as spool:
            try:
                with open_table(
                    source, columns, encoding=options["encoding"], sheet=options["sheet"]
                ) as table:
                    answers = ItemValues(definition, table, invalid=options["invalid"])
                    if options["weekly"]:
                        header, rows = score_weeks(
                            answers, missing=options["missing"], dates=options["dates"]
                        )
                    else:
                        header, rows = score_rows(answers, missing=options["missing"])
                    write_csv(spool, header, rows)
            except tuple(OPTION_THAT_HELPS) as error:
                raise Refused(f"{error} {OPTION_THAT_HELPS[type(error)]}") from None
            self._report_assumptions(answers)
            if hasattr(self.stdout, "reconfigure"):
                self.stdout.reconfigure(encoding="utf-8", newline="")
            spool.seek(0)
            while text := spool.read(MEGABYTE // 16):
                self.stdout.write(text, ending="")
            self.stdout.flush()

    def _report_assumptions(self, answers: ItemValues) -> None:
        encoding = answers.table.encoding
        if encoding and encoding.example:
            self.stderr.write(
                f"epro: the file is not UTF-8 and was read as {encoding.name}, giving {encoding.example!r}. "
                "If that is misspelt, name the encoding with --encoding."
            )
        if count := answers.invalid_count:
            values = "1 invalid value was" if count == 1 else f"{count:,} invalid values were"
            self.stderr.write(f"epro: {values} counted as missing. The first: {answers.first_invalid}")


def definition_named(instrument: str) -> Definition:
    path = Path(instrument)
    if instrument.lower() in builtin_ids() or not (path.suffix or path.is_file()):
        return builtin_definition(instrument.lower())
    with open_source(path) as stream:
        try:
            encoding = detect_encoding(stream, "utf-8")
            stream.seek(0)
            return parse_definition(stream.read().decode(encoding.name))
        except UnicodeError:
            raise Refused(f"{path} is not a definition file: it is not UTF-8 text.") from None
        except InvalidFile as error:
            raise Refused(f"{path} is not a valid definition file. {error}") from None
