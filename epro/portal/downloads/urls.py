"""The routes of exports, PDF reports and the files that jobs make."""

from django.urls import path

from epro.portal.base.guards import PARTICIPANT, STUDY
from epro.portal.downloads import cdisc_settings, exports, jobs, reports
from epro.portal.review.urls import RESPONSE

urlpatterns = [
    path(f"{STUDY}exports/", exports.export_study, name="exports"),
    path(f"{STUDY}files/", jobs.files, name="files"),
    path(f"{STUDY}files/<int:job>/", jobs.job_page, name="job"),
    path(f"{STUDY}files/<int:job>/progress/", jobs.job_progress, name="job_progress"),
    path(f"{STUDY}files/<int:job>/download/", jobs.job_download, name="job_download"),
    path(f"{STUDY}files/<int:job>/cancel/", jobs.job_cancel, name="job_cancel"),
    path(f"{STUDY}reports/", reports.site_reports, name="reports"),
    path(f"{PARTICIPANT}report.pdf", reports.download_report, name="report"),
    path(f"{PARTICIPANT}documents/", reports.choose_document, name="documents"),
    path(f"{RESPONSE}response.pdf", reports.download_response, name="response_pdf"),
    path(f"{STUDY}submission/", cdisc_settings.show_submission, name="submission"),
    path(f"{STUDY}submission/<slug:instrument>/", cdisc_settings.edit_codes, name="submission_codes"),
]
