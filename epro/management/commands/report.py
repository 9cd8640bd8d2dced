from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.utils import timezone

from epro.audit.actors import COMMAND_LINE
from epro.errors import Refused
from epro.reports.pdf import participant_report, pdf_problem
from epro.studies.models import Participant
from epro.studies.setup import find_study


class Command(BaseCommand):
    help = "Write one participant's PDF report, or a folder with one for each participant of a study."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("study", metavar="STUDY", help="the study's code")
        parser.add_argument("participant", metavar="PARTICIPANT", nargs="?", help="the participant's code")
        parser.add_argument("--out", metavar="PATH", required=True, help="the PDF file, or the folder")

    def handle(self, *args: Any, study: str, participant: str | None, out: str, **options: Any) -> None:
        found, path = find_study(study), Path(out)
        participants = found.participants.order_by("code")
        if participant is not None:
            participants = participants.filter(code__iexact=participant)
        if not participants:
            missing = "participants yet" if participant is None else f"participant “{participant}”"
            raise Refused(f"{found.code} has no {missing}.")
        if problem := pdf_problem():
            raise Refused(problem)
        into_folder = participant is None or path.is_dir() or out.endswith("/")
        if into_folder and path.exists() and not path.is_dir():
            raise Refused(f"{path} is a file. Give a folder, or name one participant.")
        for each in participants:
            target = path / f"{found.code}_{each.code}.pdf" if into_folder else path
            _write_report(each, target)
            self.stdout.write(str(target))


def _write_report(participant: Participant, target: Path) -> None:
    """Whole or not at all, and readable only by its owner, because it names the participant."""
    if target.exists() and not target.is_file():
        raise Refused(f"{target} is not an ordinary file, so it will not be replaced.")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=target.parent, prefix=".report-") as folder:
            draft = Path(folder, "report.pdf")
            draft.touch(mode=0o600)
            draft.write_bytes(
                participant_report(actor=COMMAND_LINE, now=timezone.now(), participant=participant)
            )
            draft.replace(target)
    except OSError as error:
        raise Refused(f"{target} cannot be written: {error.strerror or error}.") from None
