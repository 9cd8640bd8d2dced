"""The routes of the pages for a clinic's day."""

from django.urls import path

from epro.portal.base.guards import STUDY
from epro.portal.clinic.day_list import show_day

urlpatterns = [path(f"{STUDY}clinic/", show_day, name="clinic")]
