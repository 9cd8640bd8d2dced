"""The reports of every participant at a site, as one zip."""

from collections.abc import Callable
from datetime import datetime
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from epro.audit.actors import Actor
from epro.audit.trail import recording
from epro.errors import Refused
from epro.reports.editions import edition_for
from epro.reports.paper_sizes import paper_for
from epro.reports.pdf import report_document
from epro.reports.printing import require_printing
from epro.schedule.days import local_date
from epro.studies.access import Right, require
from epro.studies.models import Site
from epro.studies.reader import reader_of

SITE_REPORTS_MADE = "report.site_zip_made"


def check_site_reports(actor: Actor, site: Site, paper: str) -> None:
    require(actor, Right.VIEW_RECORDS, site.study, site)
    require_printing()
    paper_for(site, paper)
    if not site.participants.exists():
        raise Refused(f"Site {site.code} has no participants yet.")


def write_site_reports(
    *,
    actor: Actor,
    now: datetime,
    site: Site,
    into: IO[bytes],
    paper: str = "",
    with_identity: bool = True,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> str:
    """Returns a name for the zip. Each report is audited, and so is the whole."""
    check_site_reports(actor, site, paper)
    with_identity = with_identity and site.pk in reader_of(actor, site.study).identity_sites
    participants = list(site.participants.order_by("code"))
    with ZipFile(into, "w", ZIP_DEFLATED) as archive:
        for done, participant in enumerate(participants):
            progress(done, len(participants))
            edition = edition_for(
                actor=actor, now=now, participant=participant, paper=paper, with_identity=with_identity
            )
            report = report_document(edition)
            archive.writestr(report.name, report.content)
    with recording(actor=actor, now=now, study_id=site.study_id) as trail:
        details = {"site": site.code, "reports": len(participants), "with_identity": with_identity}
        trail.event(SITE_REPORTS_MADE, details)
    today = local_date(now, site.time_zone)
    return f"{site.study.code}_site-{site.code}_reports_{today}{'' if with_identity else '_coded'}.zip"
