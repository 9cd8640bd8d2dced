"""A report as a PDF."""

from collections.abc import Sequence
from datetime import datetime

from epro.analysis.findings import Findings
from epro.analysis.layout import laid_out
from epro.analysis.plots import panels_of
from epro.display.moments import moment
from epro.reports.paper_sizes import A4, LETTER, paper_for
from epro.reports.printing import page_of, print_pdf
from epro.studies.models import Site, Study


def paper_of(sites: Sequence[Site]) -> str:
    """The size that most of the sites use."""
    return LETTER if 2 * sum(paper_for(site) == LETTER for site in sites) > len(sites) else A4


def findings_pdf(findings: Findings, *, study: Study, now: datetime, paper: str, by_arm: bool) -> bytes:
    content = {
        "findings": findings,
        "about": list(findings.about.items()),
        "sections": laid_out(findings, lambda plot: [panel.picture() for panel in panels_of(plot)]),
        "study": study,
        "made": moment(now),
        "by_arm": by_arm,
    }
    return print_pdf(page_of("findings.html", content), paper)
