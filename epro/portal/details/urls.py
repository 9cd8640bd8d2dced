"""The routes of the pages for a study's own details and the enrolment date."""

from django.urls import path

from epro.portal.base.guards import PARTICIPANT
from epro.portal.details import editing

urlpatterns = [
    path(f"{PARTICIPANT}study-details/", editing.edit_study_details, name="study_details"),
    path(f"{PARTICIPANT}enrolment-date/", editing.correct_enrolment_date, name="enrolment_date"),
]
