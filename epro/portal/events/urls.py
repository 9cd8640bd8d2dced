"""The routes of the pages for a participant's events and cohort."""

from django.urls import path

from epro.portal.base.guards import PARTICIPANT
from epro.portal.events import pages

_ONE = f"{PARTICIPANT}events/<int:occurrence>/"
urlpatterns = [
    path(f"{PARTICIPANT}events/new/<slug:event>/", pages.record_event, name="record_event"),
    path(f"{_ONE}move/", pages.move_event, name="move_event"),
    path(f"{_ONE}cancel/", pages.cancel_event, name="cancel_event"),
    path(f"{_ONE}report/", pages.see_report, name="see_report"),
    path(f"{PARTICIPANT}cohort/", pages.set_cohort, name="cohort"),
]
