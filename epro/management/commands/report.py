from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

from django.core.management.base import CommandParser
from django.utils import timezone

from epro.audit.actors import COMMAND_LINE
from epro.errors import Refused
from epro.management.command import EproCommand
from epro.reports.archive import write_archive
from epro.reports.editions import edition_for
from epro.reports.paper_sizes import PAPER_SIZES
from epro.reports.pdf import report_document
from epro.reports.printing import require_printing
from epro.reports.response_pdf import response_document, response_of
from epro.reports.site_reports import write_site_reports
from epro.studies.models import Participant, Site, Study
from epro.studies.setup import find_study

Writer = Callable[[IO[bytes]], object]


class Command(EproCommand):
    help = "Write PDF reports, a single response, a site's reports as one zip, or archive copies."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("study", metavar="STUDY", help="the study's code")
        parser.add_argument("participant", metavar="PARTICIPANT", nargs="?", help="the participant's code")
        parser.add_argument("--out", metavar="PATH", required=True, help="the file, or the folder")
        parser.add_argument("--site", metavar="CODE", help="only this site's participants")
        parser.add_argument("--paper", type=str.lower, choices=PAPER_SIZES, help="by default, the country's")
        parser.add_argument("--without-identity", action="store_true", help="no name and no typed text")
        instead = parser.add_mutually_exclusive_group()
        instead.add_argument("--response", metavar="ID", type=int, help="one response of PARTICIPANT")
        instead.add_argument("--zip", action="store_true", help="the reports of --site as one zip")
        instead.add_argument("--archive", action="store_true", help="an archive copy of each participant")
        parser.add_argument("--with-arm", action="store_true", help="show the treatment arm in --archive")

    def handle(self, *args: Any, study: str, participant: str | None, out: str, **options: Any) -> None:
        _check_flags(participant, options)
        found, path = find_study(study), Path(out)
        site = _site(found, options["site"]) if options["site"] else None
        participants = _participants(found, site, participant)
        require_printing()
        coded = "_coded" if options["without_identity"] else ""
        writers: dict[str, Writer]
        if site and options["zip"]:
            writers = {f"{found.code}_site-{site.code}_reports{coded}.zip": partial(_zip, site, options)}
        else:
            writers = {_name(each, options, coded): _writer(each, options) for each in participants}
        into_folder = not (participant or options["zip"]) or path.is_dir() or out.endswith("/")
        if into_folder and path.exists() and not path.is_dir():
            raise Refused(f"{path} is a file. Give a folder, or name one participant.")
        for name, writer in writers.items():
            target = path / name if into_folder else path
            _write(target, writer)
            self.stdout.write(str(target))


def _check_flags(participant: str | None, options: dict[str, Any]) -> None:
    if options["response"] is not None and not participant:
        raise Refused("--response needs the participant's code.")
    if options["zip"] and (participant or not options["site"]):
        raise Refused("--zip needs --site, and no participant.")
    if options["with_arm"] and not options["archive"]:
        raise Refused("--with-arm needs --archive: no other document shows the treatment arm.")


def _site(study: Study, code: str) -> Site:
    if not (site := study.sites.filter(code__iexact=code, removed_at=None).first()):
        raise Refused(f"{study.code} has no site “{code}”.")
    return site


def _participants(study: Study, site: Site | None, code: str | None) -> list[Participant]:
    participants = (site or study).participants.select_related("study").order_by("code")
    if code is not None:
        participants = participants.filter(code__iexact=code)
    if not participants:
        missing = "participants yet" if code is None else f"participant “{code}”"
        raise Refused(f"{f'Site {site.code}' if site else study.code} has no {missing}.")
    return list(participants)


def _name(participant: Participant, options: dict[str, Any], coded: str) -> str:
    stem = f"{participant.study.code}_{participant.code}"
    if options["archive"]:
        return f"{stem}_archive{coded}.zip"
    return (
        f"{stem}_response-{options['response']}{coded}.pdf" if options["response"] else f"{stem}{coded}.pdf"
    )


def _printing(options: dict[str, Any]) -> dict[str, Any]:
    chosen = {"paper": options["paper"] or "", "with_identity": not options["without_identity"]}
    return {"actor": COMMAND_LINE, "now": timezone.now(), **chosen}


def _zip(site: Site, options: dict[str, Any], file: IO[bytes]) -> None:
    write_site_reports(**_printing(options), site=site, into=file)


def _writer(participant: Participant, options: dict[str, Any]) -> Writer:
    response = options["response"]
    if response is not None:
        response_of(participant, response)

    def write(file: IO[bytes]) -> None:
        edition = edition_for(**_printing(options), participant=participant, with_arm=options["with_arm"])
        if options["archive"]:
            write_archive(edition, file)
        else:
            file.write(
                (response_document(edition, response) if response else report_document(edition)).content
            )

    return write


def _write(target: Path, writer: Writer) -> None:
    """Whole or not at all, and readable only by its owner, because it may name the participant."""
    if target.exists() and not target.is_file():
        raise Refused(f"{target} is not an ordinary file, so it will not be replaced.")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=target.parent, prefix=".report-") as folder:
            draft = Path(folder, "draft")
            draft.touch(mode=0o600)
            with draft.open("wb") as file:
                writer(file)
            draft.replace(target)
    except OSError as error:
        raise Refused(f"{target} cannot be written: {error.strerror or error}.") from None
