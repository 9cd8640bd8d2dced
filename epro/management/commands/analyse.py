import json
import sys
from dataclasses import asdict
from typing import Any

from django.core.management.base import CommandParser

from epro.analysis.from_file.forms import read_forms
from epro.analysis.from_file.options import Question
from epro.errors import Refused
from epro.instruments.sheets import ItemValues
from epro.management.commands import score
from epro.tables.reading import open_table


class Command(score.Command):
    """Takes the arguments of `epro score`, so that the two read a file alike."""

    help = (
        "Print the measurement properties of a file of answers, or its raters' agreement. Needs no database."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--by", metavar="COLUMN", help="compare this column's groups: scores and item functioning"
        )
        parser.add_argument(
            "--against",
            metavar="COLUMN",
            action="append",
            help="correlate each score with this column of numbers; may be repeated",
        )
        parser.add_argument(
            "--retest", nargs=2, metavar=("A", "B"), help="compare each subject's scores on two occasions"
        )
        parser.add_argument("--at", metavar="OCCASION", help="describe only this occasion's rows")
        parser.add_argument("--occasion", metavar="COLUMN", help="the column of occasions (default: visit)")
        parser.add_argument("--json", action="store_true", help="print JSON at full precision")

    def handle(self, *args: Any, **options: Any) -> None:
        question = Question(
            score.definition_named(options["instrument"]),
            against=tuple(options["against"] or ()),
            retest=tuple(options["retest"] or ()),
            **{name: options[name] for name in ("missing", "by", "occasion", "at", "weekly", "dates")},
        )
        columns, names = question.columns()
        source = sys.stdin.buffer if options["file"] == "-" else options["file"]
        try:
            with open_table(source, columns, encoding=options["encoding"], sheet=options["sheet"]) as table:
                answers = ItemValues(question.definition, table, invalid=options["invalid"])
                forms = read_forms(question, answers, names)
        except tuple(score.OPTION_THAT_HELPS) as error:
            raise Refused(f"{error} {score.OPTION_THAT_HELPS[type(error)]}") from None

        # SciPy is slow to load, so a faulty file is refused first.
        from epro.analysis.from_file.findings import find
        from epro.analysis.from_file.text import lines

        findings = find(question, forms)
        self._report_assumptions(answers)
        if hasattr(self.stdout, "reconfigure"):
            self.stdout.reconfigure(encoding="utf-8")
        if options["json"]:
            self.stdout.write(json.dumps(asdict(findings), indent=2, allow_nan=False, ensure_ascii=False))
        else:
            self.stdout.write("\n".join(lines(question.definition, findings)))
        self.stdout.flush()
