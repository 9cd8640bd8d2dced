"""Downloading documents: reports, single responses and archive copies."""

from io import BytesIO

from django.http import FileResponse
from django.urls import path

from epro.portal.guards import PARTICIPANT, participant_page
from epro.portal.scopes import ParticipantScope
from epro.reports.pdf import participant_report
from epro.studies.access import Right


@participant_page(Right.VIEW_RECORDS)
def download_report(scope: ParticipantScope) -> FileResponse:
    document = participant_report(actor=scope.actor, now=scope.now, participant=scope.participant)
    name = f"{scope.study.code}_{scope.participant.code}_{scope.participant.today(scope.now)}.pdf"
    return FileResponse(BytesIO(document), as_attachment=True, filename=name)


urlpatterns = [
    path(f"{PARTICIPANT}report.pdf", download_report, name="report"),
]
