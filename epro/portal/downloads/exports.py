"""The page for exporting a study's coded data."""

from django.http import HttpResponseBase

from epro.errors import Refused
from epro.exports.cdisc.choices import may_choose
from epro.portal.base.guards import study_page
from epro.portal.base.scopes import StudyScope
from epro.portal.downloads.export_form import ExportForm
from epro.portal.downloads.jobs import deliver, recent_files
from epro.studies.access import Right, participants_of, sites_of
from epro.studies.questionnaires import stand_in_instruments


@study_page(Right.EXPORT)
def export_study(scope: StudyScope) -> HttpResponseBase:
    actor, study = scope.actor, scope.study
    form = ExportForm(scope.posted, study, list(sites_of(actor, study, Right.EXPORT)))
    if form.is_valid():
        try:
            return deliver(scope, "export", form.parameters())
        except Refused as refusal:
            form.add_error(None, str(refusal))
    page = {
        "form": form,
        "participants": participants_of(actor, study, Right.EXPORT).count(),
        "stand_ins": stand_in_instruments(study),
        "may_choose_codes": may_choose(actor, study),
        "jobs": recent_files(scope),
    }
    # Not 200, which a script would take for the zip.
    return scope.render("portal/exports.html", page, status=409 if form.errors else 200)
