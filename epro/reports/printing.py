"""Turning a page of HTML into a tagged PDF."""

import io
import threading
from contextlib import redirect_stdout
from ctypes import CDLL
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils import translation

from epro.errors import Refused
from epro.reports.paper_sizes import A4

_INSTALL_PANGO = (
    "PDF reports need the Pango library, which is not installed on this server. On Debian or Ubuntu run "
    "“apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-noto-core”, "
    "or on macOS “brew install pango”. Then restart epro."
)
_STYLESHEETS = ("reports/report.css", "reports/documents.css")
# WeasyPrint does not promise to be thread-safe.
_weasyprint = threading.Lock()


@cache
def pdf_problem() -> str | None:
    """What to install if this server cannot make PDFs. Pages ask this, so it avoids loading WeasyPrint."""
    try:
        # It brings in every other library that WeasyPrint needs.
        CDLL("libpangoft2-1.0.so.0")
    except OSError:
        try:
            # WeasyPrint knows other systems' names for it, and prints a banner when it finds none.
            with _weasyprint, redirect_stdout(io.StringIO()):
                import_module("weasyprint")
        except OSError:
            return _INSTALL_PANGO
    return None


def require_printing() -> None:
    if problem := pdf_problem():
        raise Refused(problem)


def page_of(template: str, content: dict[str, Any]) -> str:
    with translation.override("en"):
        return render_to_string(f"reports/{template}", content)


@cache
def _press(paper: str) -> tuple[Any, list[Any]]:
    """What may be fetched, and the stylesheets, which are parsed once in a process."""
    from weasyprint import CSS
    from weasyprint.urls import URLFetcher

    embedded_only = URLFetcher(allowed_protocols={"data"})
    sheets = [Path(str(finders.find(name))).read_text(encoding="utf-8") for name in _STYLESHEETS]
    rules = "\n".join([*sheets, f"@page {{ size: {paper} }}"])
    return embedded_only, [CSS(string=rules, url_fetcher=embedded_only, font_config=_fonts())]


@cache
def _fonts() -> Any:
    from weasyprint.text.fonts import FontConfiguration

    return FontConfiguration()


def print_pdf(page: str, paper: str = A4) -> bytes:
    """Only pictures embedded in `page` are read: no file, and nothing from the network."""
    from weasyprint import HTML

    with _weasyprint:
        embedded_only, styles = _press(paper)
        document: bytes = HTML(string=page, url_fetcher=embedded_only).write_pdf(
            stylesheets=styles, font_config=_fonts(), pdf_variant="pdf/ua-1"
        )
    return document
