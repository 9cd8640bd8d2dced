"""A participant's score report as a tagged PDF."""

import io
import threading
from contextlib import redirect_stdout
from datetime import datetime
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils import translation

from epro.audit.actors import Actor
from epro.errors import Refused
from epro.reports.content import report_content
from epro.studies.access import Right, require, rights_of
from epro.studies.changes import changing_participant
from epro.studies.identity import contact_of
from epro.studies.models import Participant

REPORT_MADE = "report.made"
_INSTALL_PANGO = (
    "PDF reports need the Pango library, which is not installed on this server. On Debian or Ubuntu run "
    "“apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-noto-core”, "
    "or on macOS “brew install pango”. Then restart epro."
)
# WeasyPrint does not promise to be thread-safe.
_weasyprint = threading.Lock()


@cache
def pdf_problem() -> str | None:
    """What to install if this server cannot make PDFs."""
    try:
        # WeasyPrint prints a banner when it cannot load its libraries.
        with _weasyprint, redirect_stdout(io.StringIO()):
            import_module("weasyprint")
    except OSError:
        return _INSTALL_PANGO
    return None


def participant_report(*, actor: Actor, now: datetime, participant: Participant) -> bytes:
    participant = Participant.objects.select_related("site", "study__protocol_version").get(pk=participant.pk)
    require(actor, Right.VIEW_RECORDS, participant.study, participant.site)
    if problem := pdf_problem():
        raise Refused(problem)
    identified = Right.SEE_IDENTITY in rights_of(actor, participant.study, participant.site)
    name = contact_of(participant).name if identified else ""
    with translation.override("en"):
        content = report_content(participant, now, name=name, with_text=identified)
        page = render_to_string("reports/participant.html", content)
    # Printed before the participant is locked, so that no patient waits for a report.
    document = print_pdf(page)
    with changing_participant(
        participant, actor=actor, now=now, right=Right.VIEW_RECORDS, despite_lock=True
    ) as trail:
        trail.event(REPORT_MADE, {"with_identity": bool(name or content["prints_text"])})
    return document


@cache
def _press() -> tuple[Any, Any, Any]:
    """Finding the fonts and parsing the stylesheet are done once in a process."""
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher

    fonts, embedded_only = FontConfiguration(), URLFetcher(allowed_protocols={"data"})
    rules = Path(str(finders.find("reports/report.css"))).read_text(encoding="utf-8")
    return fonts, embedded_only, CSS(string=rules, url_fetcher=embedded_only, font_config=fonts)


def print_pdf(page: str) -> bytes:
    """Only pictures embedded in `page` are read: no file, and nothing from the network."""
    from weasyprint import HTML

    with _weasyprint:
        fonts, embedded_only, style = _press()
        document: bytes = HTML(string=page, url_fetcher=embedded_only).write_pdf(
            stylesheets=[style], font_config=fonts, pdf_variant="pdf/ua-1"
        )
    return document
