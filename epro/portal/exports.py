"""Downloading a study's coded data."""

from django.http import FileResponse, HttpResponseBase
from django.urls import path

from epro.exports.running import FORMATS, export_zip
from epro.portal.guards import STUDY, study_page
from epro.portal.scopes import StudyScope
from epro.studies.access import Right, participants_of, sites_of
from epro.studies.questionnaires import stand_in_instruments


@study_page(Right.EXPORT)
def export_study(scope: StudyScope) -> HttpResponseBase:
    actor, study = scope.actor, scope.study
    if scope.posted is not None:
        chosen = scope.posted.get("format", "csv")
        archive = export_zip(actor=actor, now=scope.now, study=study, format_name=chosen)
        name = f"{study.code}_{chosen}_{scope.now:%Y%m%dT%H%M%SZ}.zip"
        return FileResponse(archive, as_attachment=True, filename=name, content_type="application/zip")
    page = {
        "formats": FORMATS.values(),
        "sites": sites_of(actor, study, Right.EXPORT),
        "participants": participants_of(actor, study, Right.EXPORT).count(),
        "stand_ins": stand_in_instruments(study),
    }
    return scope.render("portal/exports.html", page)


urlpatterns = [path(f"{STUDY}exports/", export_study, name="exports")]
