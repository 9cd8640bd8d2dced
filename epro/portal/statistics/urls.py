"""The routes of the agreement, measurement and change reports."""

from django.urls import path

from epro.portal.base.guards import STUDY
from epro.portal.statistics import agreement, analyses, change, measurement

# Under the address of each kind's form, so that the menu shows where the reader is.
_REPORT = f"{STUDY}<slug:kind>/reports/<int:job>/"

urlpatterns = [
    path(f"{STUDY}agreement/", agreement.page, name="agreement"),
    path(f"{STUDY}agreement/table.csv", agreement.download, name="agreement_table"),
    path(_REPORT, analyses.analysis, name="analysis"),
    path(f"{_REPORT}pdf/", analyses.analysis_pdf, name="analysis_pdf"),
    path(f"{_REPORT}tables/", analyses.analysis_tables, name="analysis_tables"),
    path(f"{STUDY}measurement/", measurement.measurement, name="measurement"),
    path(f"{STUDY}change/", change.change, name="change"),
]
