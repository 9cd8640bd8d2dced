"""A participant's score report as a PDF."""

from datetime import datetime
from typing import Any

from django.utils import translation

from epro.audit.actors import Actor
from epro.reports.content import report_content
from epro.reports.editions import Document, Edition, edition_for
from epro.reports.printing import page_of, pdf_problem, print_pdf
from epro.studies.models import Participant

__all__ = ["participant_report", "pdf_problem", "print_pdf", "report_contents", "report_document"]

REPORT_MADE = "report.made"


def report_contents(edition: Edition) -> dict[str, Any]:
    with translation.override("en"):
        return report_content(
            edition.participant,
            edition.now,
            name=edition.name,
            with_text=edition.with_identity,
            for_rater=edition.blinded,
        )


def report_document(edition: Edition) -> Document:
    content = report_contents(edition)
    printed = print_pdf(page_of("participant.html", content), edition.paper)
    edition.record(REPORT_MADE, {"with_identity": bool(edition.name or content["prints_text"])})
    return Document(edition.file_name(), printed)


def participant_report(
    *, actor: Actor, now: datetime, participant: Participant, paper: str = "", with_identity: bool = True
) -> bytes:
    edition = edition_for(
        actor=actor, now=now, participant=participant, paper=paper, with_identity=with_identity
    )
    return report_document(edition).content
