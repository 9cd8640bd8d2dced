"""The routes of the pages for a participant's course: screening, statuses and coming back."""

from django.urls import path

from epro.portal.base.guards import PARTICIPANT
from epro.portal.course import pages

urlpatterns = [
    path(f"{PARTICIPANT}participation/<int:change>/", pages.correct_status, name="correct_participation"),
    path(f"{PARTICIPANT}screen-again/", pages.rescreen, name="screen_again"),
]
