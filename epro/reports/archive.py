"""The site's archive copy of a participant: a zip that can be read years later without epro."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from hashlib import sha256
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

from epro.audit.models import Chain
from epro.audit.trail import chain_name
from epro.conduct.updates import require_finished
from epro.errors import Refused
from epro.reports.archive_editions import extent_of
from epro.reports.archive_responses import ROWS_IN_A_PART, response_parts
from epro.reports.archive_summary import summary_of
from epro.reports.archive_trail import write_trail
from epro.reports.editions import Edition
from epro.reports.pdf import report_contents
from epro.reports.printing import page_of, print_pdf

ARCHIVE_MADE = "report.archive_made"
SUMMARY, TRAIL, CHECKSUMS = "1-summary.pdf", "audit-trail.csv", "SHA256SUMS"
MOST_READINGS = 3


@dataclass(frozen=True)
class Part:
    file: str
    title: str
    page: str


def write_archive(
    edition: Edition, into: IO[bytes], progress: Callable[[int, int], None] = lambda done, total: None
) -> str:
    """Returns a name for the zip."""
    require_finished(edition.participant.study, edition.now)
    chain, summary, parts = _read_at_rest(edition)
    trail = io.StringIO(newline="")
    lines = write_trail(edition, chain.length, trail)
    stretches = [
        {"lines": lines[start : start + ROWS_IN_A_PART], "chain": chain}
        for start in range(0, len(lines), ROWS_IN_A_PART)
    ]
    parts += _numbered(edition, "5-audit-trail", "Audit trail", "archive_trail.html", stretches)
    cover = page_of("archive_summary.html", edition.heading() | summary | {"parts": parts, "chain": chain})
    parts.insert(0, Part(SUMMARY, "Summary", cover))
    checksums = []
    with ZipFile(into, "w", ZIP_DEFLATED) as archive:

        def add(name: str, content: bytes) -> None:
            archive.writestr(name, content)
            checksums.append(f"{sha256(content).hexdigest()}  {name}\n")

        for done, part in enumerate(parts):
            progress(done, len(parts))
            add(part.file, print_pdf(part.page, edition.paper))
        # With the mark by which Excel knows UTF-8.
        add(TRAIL, trail.getvalue().encode("utf-8-sig"))
        archive.writestr(CHECKSUMS, "".join(checksums))
    details = {
        "with_identity": edition.with_identity,
        "with_arm": edition.with_arm,
        "entries": chain.length,
        "checksums_sha256": sha256("".join(checksums).encode()).hexdigest(),
    }
    edition.record(ARCHIVE_MADE, details)
    return edition.file_name("archive", edition.participant.today(edition.now), suffix="zip")


def _read_at_rest(edition: Edition) -> tuple[Chain, dict[str, Any], list[Part]]:
    """Every change lengthens the chain, so one that has not grown proves that the parts agree. No lock."""
    participant = edition.participant
    chains = Chain.objects.filter(name=chain_name(participant_id=participant.pk))
    for _ in range(MOST_READINGS):
        chain, extent = chains.get(), extent_of(edition)
        if extent.last:
            extent.catch_up()
            held, report = Chain(name=chain.name, length=extent.last.number, head=extent.last.seal), []
        else:
            participant.refresh_from_db()
            # It reads today's record, so a former site's copy goes without.
            page = page_of("participant.html", report_contents(edition))
            held, report = chain, [Part("2-report.pdf", "Score report", page)]
        responses = response_parts(edition)
        forms = [each for each in responses if "forms" in each]
        diaries = [each for each in responses if "days" in each]
        parts = [
            *report,
            *_numbered(edition, "3-responses", "Responses", "archive_responses.html", forms),
            *_numbered(edition, "4-diary", "Diary entries", "archive_diary.html", diaries),
        ]
        summary = summary_of(edition, responses)
        if chains.get().length == chain.length:
            return held, summary, parts
    raise Refused(f"The record of {participant.code} kept changing while it was read. Try again shortly.")


def _numbered(
    edition: Edition, stem: str, title: str, template: str, contents: list[dict[str, Any]]
) -> list[Part]:
    parts, several = [], len(contents) > 1
    for number, content in enumerate(contents, start=1):
        named = f"{title}, part {number} of {len(contents)}" if several else title
        page = page_of(template, edition.heading() | content | {"title": named})
        parts.append(Part(f"{stem}-{number:02}.pdf" if several else f"{stem}.pdf", named, page))
    return parts
